import { readFileSync } from 'node:fs';
import { stringify } from 'devalue';
import fc from 'fast-check';
import { Dispatcher, persist, SnapshotStore } from 'millrace/core';
import { Rows } from '../support/helpers';
import { spyStorage, startApp } from '../support/storage';

// Users have text like these files in their browsers. Add to them; never edit or delete one.
const fixture = (name) => readFileSync(`${__dirname}/../fixtures/${name}.json`, 'utf8');
const TEXT = 'Café ☕ 水車';
class Money {
  constructor(cents) {
    this.cents = cents;
  }
}
const schema = {
  migrations: [({ notes }) => ({ items: notes })],
  codecs: {
    Money: {
      test: (value) => value instanceof Money,
      encode: ({ cents }) => cents,
      decode: (cents) => new Money(cents),
    },
  },
};
const expected = {
  'format-1': {
    items: [TEXT, '</script>'],
    byId: new Map([[7, TEXT]]),
    tags: new Set([TEXT]),
    at: new Date('2026-01-02T03:04:05Z'),
    big: 12345678901234567890n,
    none: undefined,
    price: new Money(0),
  },
  discord: { items: [TEXT] },
  bare: { items: [TEXT] },
};
const spellings = {
  'as it is': (text) => text,
  'with a byte-order mark': (text) => `\uFEFF${text}`,
  'indented, with CRLF': (text) => `\r\n${JSON.stringify(JSON.parse(text), null, '\t').replaceAll('\n', '\r\n')}\r\n`,
  'with escapes': (text) =>
    text.replace(/[^\n -~]/g, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`),
};
beforeEach(() => jest.useFakeTimers());

describe.each(Object.keys(expected))('%s.json', (name) => {
  test.each(Object.keys(spellings))('opens whole %s', (spelling) => {
    const app = startApp(spyStorage({ k: spellings[spelling](fixture(name)) }), schema);
    expect([app.store.getState(), app.errors]).toStrictEqual([expected[name], []]);
  });
});

test('format 1 is still what is written', async () => {
  const storage = spyStorage();
  const app = startApp(storage, schema);
  app.put(expected['format-1']);
  await app.flush();
  expect(storage.data.k).toBe(fixture('format-1').trim());
});

test("an EntityStore's and a SnapshotStore's files open", () => {
  const rows = new Rows(new Dispatcher());
  persist(rows, { key: 'k', storage: spyStorage({ k: fixture('format-1-entities') }) });
  expect([rows.ids(), rows.get('a')]).toEqual([['b', 'a'], { text: 'first' }]);
  class Cache extends SnapshotStore {
    static displayName = 'Cache';
    static storage = spyStorage({ 'Cache-snapshot': fixture('format-1-snapshot') });
  }
  expect(new Cache(new Dispatcher()).readSnapshot(3)).toEqual(['cached']);
});

test.each([
  ['{"_format":"markdown","items":[]}', { _format: 'markdown', items: [] }],
  ['{"_state":"draft","items":[]}', { _state: 'draft', items: [] }],
  ['{"_state":{"items":[1]}}', { items: [1] }],
])('%s is version 0', (text, state) => expect(startApp(spyStorage({ k: text })).store.getState()).toEqual(state));

test('whatever the text, the reader loads it or reports it, keeps it, and pollutes nothing', () => {
  const word = fc.constantFrom(
    '__proto__',
    'constructor',
    'prototype',
    'polluted',
    'Map',
    'Set',
    'null',
    'Object',
    'Date',
    'BigInt',
    'RegExp',
    'Uint8Array',
    'ArrayBuffer',
    '$Money',
  );
  const atom = fc.oneof(fc.integer({ min: -8, max: 6 }), word, fc.constantFrom(4e9, 1.5, null));
  const object = (value) => fc.array(fc.tuple(word, value), { maxLength: 3 }).map(Object.fromEntries);
  const table = fc.array(fc.oneof(atom, fc.array(atom, { maxLength: 5 }), object(atom)), { maxLength: 6 });
  const mutated = fc
    .tuple(fc.constantFrom(...Object.keys(expected).map(fixture)), fc.nat(250), fc.nat(5), fc.string({ maxLength: 3 }))
    .map(([text, at, cut, insert]) => text.slice(0, at) + insert + text.slice(at + cut));
  const texts = fc.oneof(
    mutated,
    fc.string({ unit: 'binary' }),
    fc.json(),
    object(object(atom)).map((json) => JSON.stringify(json)),
    table.map((_state) => JSON.stringify({ _format: 1, _version: 1, _state })),
    fc
      .record({ _format: atom, _version: atom, _state: table }, { requiredKeys: [] })
      .map((json) => JSON.stringify(json)),
  );
  const builtIns = () => [Object, Array, Map, Function].map(({ prototype }) => Reflect.ownKeys(prototype).length);
  const before = builtIns();
  const check = (text) => {
    const storage = spyStorage({ k: text });
    const app = startApp(storage, schema);
    expect([storage.data.k, builtIns(), app.store.getState()?.['__proto__']?.polluted]).toEqual([
      text,
      before,
      undefined,
    ]);
    if (app.errors.length) expect(app.store.getState()).toEqual({ items: [] });
    if (app.codes().includes('BAD_STATE')) expect(storage.data['k.corrupt']).toBe(text);
    expect(['BAD_STATE', 'NEWER_DATA', undefined]).toContain(app.codes()[0]);
  };
  fc.assert(fc.property(texts, check), { numRuns: 5000 });
});

test("whatever the state, what is written is devalue's own output", async () => {
  const text = fc.oneof(
    fc.string({ unit: 'binary' }),
    fc.constantFrom('</script>', '\u2028\u2029', '\ud800', 'toJSON', '1', '\x1f\x7f'),
  );
  const states = fc.oneof(
    fc.anything({ stringUnit: 'binary', key: text }),
    fc.anything({ withDate: true, withMap: true, withSparseArray: true, withNullPrototype: true, withBigInt: true }),
    fc.array(text),
  );
  const check = async (value) => {
    const [storage, state] = [spyStorage(), { value, again: value }];
    const app = startApp(storage);
    app.put(state);
    await app.flush();
    expect(storage.data.k).toBe(`{"_format":1,"_version":0,"_state":${stringify(state)}}`);
  };
  await fc.assert(
    fc.asyncProperty(
      states.filter(
        (value) => !fc.stringify(value).includes('__proto__":') && !fc.stringify(value).includes('__proto__"]'),
      ),
      check,
    ),
    { numRuns: 1000 },
  );
});
