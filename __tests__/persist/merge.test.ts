import 'fake-indexeddb/auto';
import fc from 'fast-check';
import { Dispatcher, indexedDbStorage, memoryStorage, persist, PersistedStore } from 'millrace/core';
import { listenTo, raise, Rows } from '../support/helpers';
import { spyStorage, startApp } from '../support/storage';
import { startRows, uniqueDatabase } from '../support/tabs';

// These tabs get no news of each other, so all that they learn comes from reading before they write.
describe.each([
  [
    'a text storage',
    () =>
      (
        (storage) => () =>
          storage
      )(memoryStorage()),
  ],
  [
    'IndexedDB',
    () =>
      (
        (name) => () =>
          indexedDbStorage({ name })
      )(uniqueDatabase()),
  ],
])('on %s', (_name, createPlace) => {
  let open, a, b;
  const stored = async (options) => (await open(options)).rows.dehydrate();
  async function start(pairs, options) {
    const storageOf = createPlace();
    open = (own = options) => startRows(storageOf(), own);
    a = await open();
    a.rows.rehydrate(pairs);
    await a.flush();
    b = await open();
  }
  async function expectAll(pairs) {
    for (const tab of [a, b]) await tab.flush();
    expect([b.rows.dehydrate(), await stored(), a.errors, b.errors]).toEqual([pairs, pairs, [], []]);
  }

  test('rows merge by id and by field, and the later write of one field wins', async () => {
    await start([[1, { title: 'old', done: false, tag: 'x', both: 0 }]]);
    a.rows.set(1, { title: 'new', done: false, both: 'a' });
    a.rows.set('a', 1);
    b.rows.merge(1, { done: true, both: 'b' });
    b.rows.set('b', 2);
    await expectAll([
      [1, { title: 'new', done: true, both: 'b' }],
      ['a', 1],
      ['b', 2],
    ]);
  });

  test.each(['first', 'last'])('a delete beats an edit when it is written %s', async (when) => {
    await start([[1, { n: 0 }]]);
    const [deleter, editor] = when === 'first' ? [a, b] : [b, a];
    deleter.rows.delete(1);
    editor.rows.merge(1, { n: 1 });
    await expectAll([]);
  });

  test("a row that can't be saved costs no row of another tab's", async () => {
    await start([]);
    b.rows.set('bad', { run() {} });
    await expect(b.flush()).rejects.toMatchObject({
      code: 'NOT_SERIALIZABLE',
      message: expect.stringMatching(/state\[0\]\[1\]\.run/),
    });
    for (let i = 0; i < 50; i++) a.rows.set(i, { i });
    await a.flush();
    await expect(b.flush()).rejects.toMatchObject({ code: 'NOT_SERIALIZABLE' });
    expect(b.rows.size).toBe(51);
    b.rows.set('bad', {});
    await b.flush();
    expect(await stored()).toHaveLength(51);
  });

  test('a row that is written to in place is saved', async () => {
    await start([[1, { tags: [], at: new Date(0) }]]);
    b.rows.get(1).tags.push('x');
    b.rows.get(1).at.setTime(5);
    b.rows.emitChange();
    a.rows.merge(1, { n: 1 });
    await expectAll([[1, { tags: ['x'], at: new Date(5), n: 1 }]]);
  });

  test('a merge wakes only the rows that the other tab changed', async () => {
    await start([1, 2, 3].map((id) => [id, { list: [id] }]));
    a.rows.merge(1, { n: 1 });
    await a.flush();
    b.rows.merge(3, { n: 3 });
    const listeners = [1, 2, 3].map((id) => listenTo(b.rows.key(id)));
    await b.flush();
    expect(listeners.map(({ mock }) => mock.calls.length)).toEqual([1, 0, 0]);
  });

  test("a store's own merge gets the base and both states", async () => {
    const merge = jest.fn((base, mine, theirs) => [['n', mine[0][1] + theirs[0][1] - base[0][1]]]);
    await start([['n', 10]], { merge });
    a.rows.set('n', 11);
    b.rows.set('n', 15);
    await expectAll([['n', 16]]);
    expect(merge.mock.calls).toEqual([[[['n', 10]], [['n', 15]], [['n', 11]]]]);
  });

  test.each([
    ['a merge that throws', { merge: () => raise(new Error('typo')) }],
    ['a merge that returns nothing', { merge() {} }],
    ['a merged state that validate refuses', { validate: (pairs) => pairs.length < 2 }],
  ])("after %s, this tab's state is saved, and the other's is in a copy", async (_what, options) => {
    await start([], options);
    a.rows.set('theirs', 1);
    await a.flush();
    b.rows.set('mine', 2);
    await b.flush();
    expect([await stored(), b.errors.map(({ code }) => code)]).toEqual([[['mine', 2]], ['BAD_STATE']]);
    expect(await b.storage.getItem('k.corrupt')).toContain('theirs');
  });

  test('rows inside the state of a subclass merge by id too', async () => {
    class Board extends Rows {
      dehydrate() {
        return { rows: super.dehydrate(), selected: this.selected };
      }
      rehydrate({ rows, selected }) {
        super.rehydrate(rows);
        this.selected = selected;
      }
    }
    const storageOf = createPlace();
    open = () => startRows(storageOf(), {}, Board);
    [a, b] = [await open(), await open()];
    a.rows.selected = 'a';
    a.rows.set('a', 1);
    b.rows.set('b', 2);
    await expectAll({ rows: Object.entries({ a: 1, b: 2 }), selected: 'a' });
  });

  test('whatever one tab does to its rows and their order, that is what loads, and what another merges with', async () => {
    const id = fc.nat(6);
    const value = fc.oneof(fc.nat(3), fc.record({ x: fc.nat(2), y: fc.array(fc.nat(2)) }, { requiredKeys: [] }));
    const step = fc.oneof(
      fc.tuple(fc.constant('set'), id, value),
      fc.tuple(fc.constant('delete'), id),
      fc.tuple(fc.constant('rehydrate'), fc.uniqueArray(fc.tuple(id, value), { selector: ([key]) => key })),
    );
    const check = async (bursts) => {
      await start([]);
      for (const [i, burst] of bursts.entries()) {
        for (const [method, ...args] of burst) a.rows[method](...args);
        const own = a.rows.dehydrate().filter(([key]) => key !== 'other');
        b.rows.set('other', i);
        await b.flush();
        await a.flush();
        expect((await stored()).filter(([key]) => key !== 'other')).toEqual(own);
      }
    };
    await fc.assert(fc.asyncProperty(fc.array(fc.array(step, { maxLength: 5 }), { maxLength: 4 }), check), {
      numRuns: 40,
    });
  });
});

test.each([
  [
    'plain objects merge by top-level field',
    { a: 0, b: { x: 0 }, c: 0 },
    { a: 1, b: { x: 1 } },
    { a: 0, b: { y: 2 }, c: 0, d: 2 },
    { a: 1, b: { y: 2 }, d: 2 },
  ],
  [
    'Maps merge by key',
    new Map([[1, 0]]),
    new Map([[2, 'a']]),
    new Map([
      [1, 0],
      [3, 'b'],
    ]),
    new Map([
      [2, 'a'],
      [3, 'b'],
    ]),
  ],
  ['of two arrays, the later wins', [0], [0, 1], [0, 2], [0, 2]],
  ['of two kinds of value, the later wins', { a: 0 }, null, { a: 2 }, { a: 2 }],
])('%s', async (_name, base, first, second, merged) => {
  const storage = spyStorage();
  const open = () => {
    const app = startApp(storage);
    return Object.assign(app, { state: () => app.store.getState() });
  };
  const plain = (state) => (state?.constructor === Object ? { items: [], ...state } : state);
  const a = open();
  await a.flush(a.put(plain(base)));
  const b = open();
  await a.flush(a.put(plain(first)));
  await b.flush(b.put(plain(second)));
  expect([b.state(), open().state()]).toEqual([plain(merged), plain(merged)]);
});

test("a default that a tab fills in is not its change, and doesn't undo another tab's", async () => {
  const storage = spyStorage({ k: '{"n":0}' });
  const [a, b] = [startApp(storage), startApp(storage)];
  await a.flush(a.note('a'));
  await b.flush(b.put({ ...b.store.getState(), n: 1 }));
  expect(startApp(storage).store.getState()).toEqual({ items: ['a'], n: 1 });
});

test('a PersistedStore has its own merge as persistMerge, and a static named merge is left to it', async () => {
  class Tally extends PersistedStore {
    static persistKey = 'k';
    static storage = spyStorage();
    static persistMerge = (base, mine, theirs) => mine + theirs - base;
    static merge = raise;
    initialize(saved = 0) {
      this.n = saved;
    }
    getState() {
      return this.n;
    }
  }
  const tabs = [1, 2].map(() => new Tally(new Dispatcher()).initializeIfNeeded());
  for (const tab of tabs) await tab.flush(tab.emitChange(void (tab.n += 5)));
  expect(tabs[1].n).toBe(10);
  expect(() => persist(new Rows(new Dispatcher()), { key: 'k', merge: 1 })).toThrow(/merge of Rows/);
});
