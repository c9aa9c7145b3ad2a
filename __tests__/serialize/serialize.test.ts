import fc from 'fast-check';
import { deserialize, serialize } from 'millrace/core';
import { expectError } from '../support/helpers';

const nested = (depth) => Array.from({ length: depth }).reduce((inner) => [inner], 0);

test('Map, Set, Date, BigInt, undefined and cycles survive', () => {
  const value = { map: new Map([[1, new Set(['a'])]]), date: new Date(5), big: 10n ** 30n, none: undefined, nan: NaN };
  value.self = value;
  expect(deserialize(serialize(value))).toStrictEqual(value);
  expect(deserialize(serialize(undefined))).toBeUndefined();
});

test('any text, in a value or a key, comes back the same and can break out of no script', () => {
  const text = fc
    .array(
      fc.oneof(
        fc.constantFrom('</script>', '<!--', ']]>', '&quot;', '\u2028', '\ud800', '\\', '"'),
        fc.string({ unit: 'binary' }),
      ),
    )
    .map((parts) => parts.join(''));
  fc.assert(
    fc.property(text, (each) => {
      const value = { [`k${each}`]: each, pattern: /<\/script>/ };
      const written = serialize(value);
      expect(written).not.toMatch(/[<>&\u2028\u2029]/);
      expect([deserialize(written), deserialize(JSON.parse(written))]).toEqual([value, value]);
    }),
  );
});

test('an Error keeps its name, message, code and status, and nothing else', () => {
  const text = serialize(Object.assign(new TypeError('no'), { code: 'E', status: 404, sql: 'secret' }));
  const error = deserialize(text);
  expect(error).toBeInstanceOf(Error);
  expect([error.name, error.message, { ...error }]).toEqual(['TypeError', 'no', { code: 'E', status: 404 }]);
  expect(text).not.toMatch(/secret|serialize\.test/);
});

test('a class needs a codec, and the error gives the path', () => {
  class Money {
    cents = 0;
  }
  const codecs = {
    Money: {
      test: (value) => value instanceof Money,
      encode: ({ cents }) => cents,
      decode: (cents) => Object.assign(new Money(), { cents }),
    },
  };
  const value = { cart: [new Money()] };
  expectError(() => serialize(value), 'NOT_SERIALIZABLE', /state\.cart\[0\]/);
  expect(deserialize(serialize(value, { codecs }), { codecs })).toStrictEqual(value);
  expectError(() => deserialize(serialize(value, { codecs })), 'BAD_STATE', /Money/);
});

test.each(['', '{', '{}', '[]', 'alert(1)', '[{"__proto__":1},{"polluted":2},true]', '[["Nope",0]]', undefined, null])(
  'malformed text is refused: %p',
  (text) => {
    expectError(() => deserialize(text), 'BAD_STATE');
    expect({}.polluted).toBeUndefined();
  },
);

test('state past a limit is refused both ways', () => {
  expect(deserialize(serialize(nested(1000)))).toHaveLength(1);
  for (const depth of [1001, 1e5]) expectError(() => serialize(nested(depth)), 'TOO_LARGE', /1,000 deep/);
  expectError(() => deserialize(JSON.stringify(Array.from({ length: 1e5 }, (_, i) => [i + 1]))), 'TOO_LARGE');
  expectError(() => deserialize('['.repeat(1e6)), 'TOO_LARGE');
  expectError(() => deserialize(' '.repeat(64 * 2 ** 20 + 1)), 'TOO_LARGE', /64 MiB/);
});
