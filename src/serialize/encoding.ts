/** Values to JSON text and back, through devalue. Saved state and server state share it, limits and all. */
import { stringify, unflatten } from 'devalue';
import type { Untyped } from '../dispatch/actions';
import { DEV } from '../dispatch/development';
import { expectFunction, fail, MillraceError, wrapError } from '../dispatch/errors';
import { flattenPlain } from './flattenPlain';
import { warnOfSubclass } from './subclassWarning';

const MAX_LENGTH = 64 * 2 ** 20;
const MAX_DEPTH = 1000;

/** Teaches saving or serialising a class of your own. */
export interface Codec<Value = Untyped, Data = Untyped> {
  /** Whether `value` is one for this codec. */
  test(value: unknown): boolean;
  /** Turns it into data that needs no codec, or another. */
  encode(value: Value): Data;
  /** Turns that data back. */
  decode(data: Data): Value;
}

/** Codecs by name. The name is written with the data, so keep it. */
export type Codecs = Record<string, Codec>;

export function expectCodecs(codecs: Codecs): void {
  for (const [name, codec] of Object.entries(codecs)) {
    for (const method of ['test', 'encode', 'decode'] as const)
      expectFunction(codec?.[method], `${method} of the codec ${name}`);
  }
}

/** devalue's form of the codecs. A `$` keeps their names apart from its own, such as `Map`. */
function adapt(codecs: Codecs, toHook: (codec: Codec) => (value: Untyped) => unknown) {
  const hooks: Record<string, (value: Untyped) => unknown> = {};
  for (const [name, codec] of Object.entries(codecs)) hooks[`$${name}`] = toHook(codec);
  return hooks;
}

export function expectShort(text: string): void {
  if (text.length > MAX_LENGTH)
    fail('TOO_LARGE', `The text is ${text.length} characters long, and the limit is 64 MiB.`);
}

function refuseDepth(): never {
  fail('TOO_LARGE', 'The state is nested over 1,000 deep.');
}

/** Counts brackets outside strings, so that nesting is refused before anything is built from it. */
function expectShallowText(text: string, limit: number): void {
  for (let i = 0, depth = 0; i < text.length; i++) {
    const char = text[i];
    if (char === '"') {
      while (++i < text.length && text[i] !== '"') if (text[i] === '\\') i++;
    } else if (char === '[' || char === '{') {
      if (++depth > limit) refuseDepth();
    } else if (char === ']' || char === '}') depth--;
  }
}

/** Parses JSON as people save it. `wrappers` is how many levels around the state don't count as its depth. */
export function parseJson(text: string, wrappers = 0): unknown {
  expectShort(text);
  expectShallowText(text, MAX_DEPTH + wrappers);
  try {
    return JSON.parse(text.replace(/^\uFEFF+/, ''));
  } catch (cause) {
    throw wrapError('BAD_STATE', 'The text is not JSON', cause);
  }
}

/** Checks parsed JSON that is to be used as state as it is. */
export function expectSafeJson(value: unknown, depth = 1): void {
  if (typeof value !== 'object' || !value) return;
  if (depth > MAX_DEPTH) refuseDepth();
  for (const key of Object.keys(value)) {
    if (key === '__proto__') fail('BAD_STATE', 'The state has a key named __proto__.');
    expectSafeJson((value as Record<string, unknown>)[key], depth + 1);
  }
}

/** devalue's output is a flat table whose entries point at each other. This walks it as devalue will. */
function expectShallowTable(table: unknown): void {
  if (!Array.isArray(table)) return;
  const seen = new Uint8Array(table.length);
  const visit = (index: unknown, depth: number): void => {
    const entry: unknown = typeof index === 'number' && !seen[index] && table[index];
    if (typeof entry !== 'object' || !entry) return;
    seen[index as number] = 1;
    const tag: unknown = Array.isArray(entry) && entry[0];
    if (tag === 'Date' || tag === 'BigInt') return;
    if (depth > MAX_DEPTH) refuseDepth();
    if (!Array.isArray(entry)) for (const key in entry) visit((entry as Record<string, unknown>)[key], depth + 1);
    // A sparse array is [-7, length, position, pointer, position, pointer, …].
    else if (tag === -7) for (let i = 3; i < entry.length; i += 2) visit(entry[i], depth + 1);
    else for (const child of entry) visit(child, depth + 1);
  };
  visit(0, 1);
}

/** Refuses what `decode` would refuse, so that nothing is written that can't be read. */
export function encode(value: unknown, codecs: Codecs): string {
  const list = Object.values(codecs);
  // devalue takes a falsy result for "not mine", so the data is boxed.
  const hooks = adapt(codecs, (codec) => (item) => codec.test(item) && [codec.encode(item)]);
  let hasCodec = (item: unknown) => list.some((codec) => codec.test(item));
  if (DEV && process.env.NODE_ENV !== 'production') {
    const test = hasCodec;
    hasCodec = (item) => test(item) || warnOfSubclass(item);
    hooks.unclaimed = warnOfSubclass;
  }
  const plain = flattenPlain(value, hasCodec);
  if (plain !== undefined) {
    expectShort(plain);
    return plain;
  }
  let text: string;
  try {
    text = stringify(value, hooks);
  } catch (cause) {
    if (/call stack|too much recursion/i.test((cause as Error)?.message)) refuseDepth();
    const path = (cause as { path?: string })?.path ?? '';
    throw wrapError('NOT_SERIALIZABLE', `The value at state${path} needs a codec, or must be left out`, cause);
  }
  expectShort(text);
  expectShallowTable(JSON.parse(text));
  return text;
}

/** Takes the parsed form of what `encode` returned. */
export function decode(table: unknown, codecs: Codecs): unknown {
  try {
    expectShallowTable(table);
    return unflatten(
      table as unknown[],
      adapt(
        codecs,
        (codec) =>
          ([data]) =>
            codec.decode(data),
      ),
    );
  } catch (cause) {
    throw cause instanceof MillraceError
      ? cause
      : wrapError('BAD_STATE', 'The state is malformed, or lacks a codec', cause);
  }
}
