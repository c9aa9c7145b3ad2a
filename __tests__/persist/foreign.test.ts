import { readFileSync } from 'node:fs';
import { Dispatcher, persist, PersistedStore, ReduceStore, serialize } from 'millrace/core';
import { logged, raise } from '../support/helpers';
import { spyStorage, startApp } from '../support/storage';

const fixture = (name) => readFileSync(`${__dirname}/../fixtures/${name}.json`, 'utf8');
const STATE = { items: ['milk', 'rye'], filter: 'all', count: 2 };
beforeEach(() => jest.useFakeTimers());

function open(text, defaults) {
  const store = Object.assign(new ReduceStore(new Dispatcher(), {}), { getInitialState: () => defaults });
  persist(store, { key: 'k', storage: spyStorage({ k: text }) });
  return store.getState();
}

describe.each(['zustand', 'redux-persist'])('what %s wrote', (name) => {
  const text = fixture(name);

  test('is unwrapped, and kept as a backup when it is first written over, until a clear', async () => {
    const storage = spyStorage({ k: text });
    const app = startApp(storage);
    expect([app.store.getState(), storage.data]).toEqual([STATE, { k: text }]);
    for (const item of 'ab') await app.flush(app.note(item));
    expect([startApp(storage).items(), storage.data['k.backup']]).toEqual([['milk', 'rye', 'a', 'b'], text]);
    await app.clear();
    expect([storage.data, app.errors]).toEqual([{}, []]);
  });

  test('reaches a migration raw', () => {
    const migration = jest.fn(() => STATE);
    startApp(spyStorage({ k: text }), { migrations: [migration] });
    expect(migration.mock.calls).toEqual([[JSON.parse(text)]]);
  });

  test('is left as it is for a store whose defaults have that shape', () => {
    expect(open(text, { state: {}, version: 1, _persist: '' })).toMatchObject(JSON.parse(text));
  });

  test('is unwrapped for a PersistedStore', () => {
    class Saved extends PersistedStore {
      static persistKey = 'k';
      static storage = spyStorage({ k: text });
      initialize(saved = {}) {
        this.saved = saved;
      }
      getState() {
        return { ...this.saved };
      }
    }
    expect(new Saved(new Dispatcher()).dehydrate()).toEqual(STATE);
  });
});

test("zustand's version may be text", () => expect(open('{"state":{"n":1},"version":"2"}', {})).toEqual({ n: 1 }));

test.each(['{"state":"Ohio"}', '{"state":"Ohio","version":1,"city":"Lima"}', '{"_persist":true}'])(
  '%s is no wrapper',
  (text) => expect(open(text, {})).toEqual(JSON.parse(text)),
);

test.each(['null', '5', '"text"', '["milk"]', '{"state":null,"version":0}', '{"a":"{","_persist":"{}"}'])(
  '%s is refused for a store of an object, and copied',
  (text) => {
    const storage = spyStorage({ k: text });
    const app = startApp(storage);
    app.note('a');
    expect([app.items(), app.codes(), storage.data['k.corrupt']]).toEqual([['a'], ['BAD_STATE'], text]);
  },
);

test('another kind of value loads if the store saved it itself, or if its defaults are no object', async () => {
  const storage = spyStorage();
  const app = startApp(storage);
  await app.flush(app.put(null));
  expect([startApp(storage).store.getState(), open('5', 0), open('["milk"]', null)]).toEqual([null, 5, ['milk']]);
});

describe('a migration with a typo', () => {
  const OLD = '{"_format":1,"_version":0,"_state":[{"notes":1},[2],"only copy"]}';
  const migrations = [({ ntoes = [] }) => ({ items: ntoes })];

  test('leaves a backup that opens once the typo is mended', async () => {
    const storage = spyStorage({ k: OLD });
    const app = startApp(storage, { migrations });
    await app.flush(app.note('a'));
    const mended = startApp(spyStorage({ k: storage.data['k.backup'] }), {
      migrations: [({ notes }) => ({ items: notes })],
    });
    expect(mended.items()).toEqual(['only copy']);
  });

  test('writes nothing over the text until the backup is stored', async () => {
    const storage = spyStorage({ k: OLD });
    storage.setItem.mockImplementationOnce(() => raise(new Error('full')));
    const app = startApp(storage, { migrations });
    await expect(app.flush(app.note('a'))).rejects.toMatchObject({
      code: 'WRITE_FAILED',
      message: expect.stringMatching(/k\.backup/),
    });
    expect(storage.data).toEqual({ k: OLD });
    await app.flush();
    expect(storage.data).toEqual({ k: expect.stringContaining('"a"'), 'k.backup': OLD });
  });
});

describe.each([Map, Set, Array, Date, Uint8Array])('a subclass of %p', (Base) => {
  const define = (name) => Object.defineProperty(class extends Base {}, 'name', { value: `${name}${Base.name}` });

  test('is saved as before, with a warning that asks for a codec', async () => {
    const [warnings, storage] = [logged('warn'), spyStorage()];
    const app = startApp(storage);
    await app.flush(app.put({ items: [new (define('Own'))()] }));
    expect(Object.prototype.toString.call(startApp(storage).items()[0])).toBe(`[object ${Base.name}]`);
    expect(warnings).toEqual([expect.stringMatching(`Own${Base.name}, which extends ${Base.name}.*codec`)]);
  });

  test('needs no word once it has one', () => {
    const Class = define('Coded');
    const codecs = { Own: { test: (value) => value instanceof Class, encode: () => 0, decode: () => new Class() } };
    expect(serialize([new Class(), new Base()], { codecs })).toContain('$Own');
  });
});
