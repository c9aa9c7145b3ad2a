import type { Untyped } from '../dispatch/actions';
import { fail } from '../dispatch/errors';
import { type Codecs, decode, encode, expectCodecs, expectShort, parseJson } from './encoding';

/** What {@link serialize} and {@link deserialize} take. */
export interface SerializeOptions {
  /** For classes of your own. Give both sides the same. */
  codecs?: Codecs;
}

const isPrimitive = (value: unknown) => typeof value === 'string' || typeof value === 'number';

/** Failed tasks and resources hold errors. A stack, or any other field, could give a server's secrets away. */
function errorFields(error: Record<string, unknown>): Record<string, unknown> {
  const fields: Record<string, unknown> = {};
  for (const key of ['name', 'message', 'code', 'status']) if (isPrimitive(error[key])) fields[key] = error[key];
  return fields;
}

function withErrors(codecs: Codecs = {}): Codecs {
  expectCodecs(codecs);
  return {
    ...codecs,
    'millrace/Error': {
      test: (value) => typeof value === 'object' && /Error\]|DOMException/.test(Object.prototype.toString.call(value)),
      encode: errorFields,
      decode(data) {
        const { name = 'Error', message = '', ...rest } = errorFields(data);
        return Object.defineProperty(Object.assign(new Error(String(message)), rest), 'name', {
          value: name,
          writable: true,
          configurable: true,
        });
      },
    },
  };
}

/**
 * Turns state into JSON text that is safe, as it is, inside any `<script>` element.
 * Map, Set, Date, BigInt, `undefined` and cycles survive. An Error keeps its name, message, code and status.
 *
 * @example
 * `<script id="state" type="application/json">${serialize(scope.dehydrate())}</script>`
 */
export function serialize(value: unknown, { codecs }: SerializeOptions = {}): string {
  // devalue escapes `<` in strings. In SVG and XHTML, `&` and `]]>` matter too.
  const text = encode(value, withErrors(codecs)).replace(
    /[<>&\u2028\u2029]/g,
    (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
  expectShort(text);
  return text;
}

/**
 * Reads what `serialize` wrote, evaluating nothing. It takes the text, or the array that a script
 * such as `window.state = ${text}` made of it.
 */
export function deserialize<Value = Untyped>(
  text: string | readonly unknown[],
  { codecs }: SerializeOptions = {},
): Value {
  if (typeof text !== 'string' && !Array.isArray(text)) {
    fail(
      'BAD_STATE',
      `deserialize takes the text that serialize wrote, but got ${text === null ? text : typeof text}.`,
    );
  }
  return decode(typeof text === 'string' ? parseJson(text) : [...text], withErrors(codecs)) as Value;
}
