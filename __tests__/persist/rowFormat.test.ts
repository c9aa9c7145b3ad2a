import 'fake-indexeddb/auto';
import { readFileSync } from 'node:fs';
import { indexedDbStorage } from 'millrace/core';
import { listenTo, raise, Rows } from '../support/helpers';
import { entriesOf, putEntries, startRows, uniqueDatabase } from '../support/tabs';

// Users have these records in their browsers. Release 0.1.0 wrote the first file. Never edit or delete one.
const fixture = (file) => JSON.parse(readFileSync(`${__dirname}/../fixtures/${file}.json`, 'utf8'));
class Money {
  constructor(cents) {
    this.cents = cents;
  }
}
const codecs = {
  Money: { test: (value) => value instanceof Money, encode: ({ cents }) => cents, decode: (cents) => new Money(cents) },
};
const schema = { codecs, migrations: [raise] };
const ROWS = [
  ['b', { text: 'Café ☕ 水車', at: new Date('2026-01-02T03:04:05Z'), done: true }],
  [7, { price: new Money(250), tags: new Set(['x']) }],
  ['a', null],
];

let name;
beforeEach(() => (name = uniqueDatabase()));
const open = (options, Class) => startRows(indexedDbStorage({ name }), options, Class);
const stored = async (options) => (await open(options)).rows.dehydrate();
const codesOf = ({ errors }) => errors.map(({ code }) => code);
async function fill(count) {
  const app = await open();
  for (let id = 0; id < count; id++) app.rows.set(id, { text: `row ${id}` });
  await app.flush();
  return app;
}

describe.each(['database-format-1', 'database-format-2'])('%s.json', (file) => {
  beforeEach(() => putEntries(name, fixture(file)));

  test('opens whole, and is saved on in format 2', async () => {
    const app = await open(schema);
    expect([app.rows.dehydrate(), app.errors]).toStrictEqual([ROWS, []]);
    await app.flush(app.rows.set('new', 1));
    expect(await stored(schema)).toStrictEqual([...ROWS, ['new', 1]]);
    expect(await app.storage.getItem('k')).toMatch(/^{"_format":2,"_version":1,/);
  });

  test('is migrated whole, and its backup opens as it did', async () => {
    const later = { codecs, migrations: [raise, (pairs) => pairs.filter(([, row]) => row?.done)] };
    const app = await open(later);
    await app.flush(app.rows.set('new', 1));
    expect(await stored(later)).toEqual([ROWS[0], ['new', 1]]);
    await app.storage.setItem('k', await app.storage.getItem('k.backup'));
    expect((await stored(schema)).map(([id]) => id)).toEqual(['b', 7, 'a']);
  });

  test('opens in a store that takes whole states', async () => {
    class Indexed extends Rows {
      rehydrate(pairs) {
        super.rehydrate((this.given = pairs));
      }
    }
    const app = await open(schema, Indexed);
    expect(app.rows.given).toEqual(ROWS);
    await app.flush(app.rows.delete('a'));
    expect([await stored(schema), (await entriesOf(name)).length]).toEqual([ROWS.slice(0, 2), 1]);
  });

  test('is left alone by an app with fewer migrations', async () => {
    const app = await open({ codecs });
    await expect(app.flush(app.rows.set('new', 1))).rejects.toMatchObject({ code: 'NEWER_DATA' });
    expect(await entriesOf(name)).toEqual(fixture(file));
  });

  test('is copied whole when its codec is missing, and the copy opens once that is back', async () => {
    const app = await open({ migrations: [raise] });
    await app.flush(app.rows.set('new', 1));
    expect([codesOf(app), await stored(schema)]).toEqual([['BAD_STATE'], [['new', 1]]]);
    await app.storage.setItem('k', await app.storage.getItem('k.corrupt'));
    expect((await stored(schema)).map(([id]) => id)).toEqual(['b', 7, 'a']);
  });
});

test('an upgrade that fails at any of its writes leaves format 1 as it was', async () => {
  await putEntries(name, fixture('database-format-1'));
  const app = await open(schema);
  app.rows.set('new', 1);
  const { put } = IDBObjectStore.prototype;
  for (const failing of [1, 2]) {
    let calls = 0;
    const spy = jest.spyOn(IDBObjectStore.prototype, 'put').mockImplementation(function (...args) {
      return ++calls === failing ? raise(new Error('crash')) : put.apply(this, args);
    });
    await expect(app.flush()).rejects.toMatchObject({ code: 'WRITE_FAILED' });
    spy.mockRestore();
    expect(await entriesOf(name)).toEqual(fixture('database-format-1'));
  }
  await app.flush();
  expect(await stored(schema)).toHaveLength(4);
});

test('one edit writes one row, and another tab reads and wakes only that', async () => {
  const [writer, reader] = [await fill(2000), await open()];
  const listeners = [5, 6].map((id) => listenTo(reader.rows.key(id)));
  const [put, getAll] = ['put', 'getAll'].map((method) => jest.spyOn(IDBObjectStore.prototype, method));
  await writer.flush(writer.rows.merge(5, { text: 'edited' }));
  await reader.flush();
  expect(put.mock.calls.map(([text]) => text).join('').length).toBeLessThan(300);
  expect(getAll.mock.results.flatMap(({ value }) => value.result)).toEqual([expect.stringContaining('edited')]);
  expect([reader.rows.get(5), listeners.map(({ mock }) => mock.calls.length)]).toEqual([{ text: 'edited' }, [1, 0]]);
});

test('records are folded together as they pile up, and a tab that missed that catches up', async () => {
  const [writer, keepsUp, sleeps] = [await fill(10), await open(), await open()];
  sleeps.rows.merge(0, { mine: true });
  for (let i = 0; i < 60; i++) {
    await writer.flush(writer.rows.set(1 + (i % 3), { text: `${i}`.padEnd(20_000) }));
    await keepsUp.flush();
  }
  await writer.flush(writer.rows.delete(9));
  for (const tab of [sleeps, writer, keepsUp]) await tab.flush();
  expect((await entriesOf(name)).length).toBeLessThan(20);
  expect([writer.rows.size, writer.rows.get(0).mine]).toEqual([9, true]);
  for (const pairs of [keepsUp.rows.dehydrate(), sleeps.rows.dehydrate(), await stored()])
    expect(pairs).toEqual(writer.rows.dehydrate());
});

test('rows whose ids are objects are saved, and deleted', async () => {
  const app = await open();
  const [first, second] = [new Date(1), new Date(2)];
  for (const id of [first, second]) await app.flush(app.rows.set(id, 1));
  await app.flush(app.rows.delete(first));
  expect(await stored()).toEqual([[second, 1]]);
});

test.each([
  ['is missing', undefined],
  ['is not JSON', '[1,'],
  ['is no list of rows', '[[1],"a"]'],
  ['is not text', 5],
])('if a record %s, the rest are copied aside before anything is written', async (_what, text) => {
  const writer = await fill(3);
  await writer.flush(writer.rows.delete(0));
  await putEntries(name, [[(await entriesOf(name)).at(-1)[0], text]]);
  const app = await open();
  expect([app.rows.size, codesOf(app)]).toEqual([0, ['BAD_STATE']]);
  expect(await app.storage.getItem('k.corrupt')).toContain('row 2');
});

test('rows go when the first release deletes their header, and are kept as the backup when it writes over that', async () => {
  await fill(3);
  await putEntries(name, [['k', '{"_format":1,"_version":0,"_state":[[]]}']]);
  const app = await open();
  await app.flush(app.rows.set('new', 1));
  expect(await app.storage.getItem('k.backup')).toContain('row 2');
  await putEntries(name, [['k'], ['k.backup']]);
  await (await open()).flush();
  expect(await entriesOf(name)).toEqual([]);
});

test("a tab that missed a logout, and the next user's first save, adds nothing of the last user's", async () => {
  const [leaving, deaf] = [await fill(2), await open()];
  deaf.rows.set('secret', 1);
  await leaving.clear();
  await leaving.flush(leaving.rows.set('next user', 1));
  await deaf.flush();
  expect([deaf.rows.ids(), await stored()]).toEqual([['next user'], [['next user', 1]]]);
});

test("a wrapper's own methods are not bypassed", async () => {
  const inner = indexedDbStorage({ name });
  const setItem = jest.fn(inner.setItem);
  const app = await startRows({ ...inner, setItem });
  await app.flush(app.rows.set('a', 1));
  expect(setItem.mock.calls).toEqual([['k', expect.stringMatching(/^{"_format":1/)]]);
});
