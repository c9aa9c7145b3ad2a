import type { Untyped } from '../dispatch/actions';

/** How deep it goes. Anything deeper is left to devalue and the exact check of depth. */
const MAX_DEPTH = 100;
const GIVE_UP = {};

/**
 * Writes the very text that devalue would for JSON-like data, or returns `undefined` for anything
 * else. devalue joins a string from many small ones, which swamps the garbage collector on large
 * state; the benchmark of saving 10 MB needs the table built first, and written natively.
 */
export function flattenPlain(root: unknown, hasCodec: (value: unknown) => boolean): string | undefined {
  const table: unknown[] = [];
  const positions = new Map<unknown, number>();

  function place(value: Untyped, depth: number): number {
    if (value === undefined && depth) return -1;
    if (typeof value === 'number' && (!Number.isFinite(value) || Object.is(value, -0))) throw GIVE_UP;
    const known = positions.get(value);
    if (known !== undefined) return known;
    if (hasCodec(value)) throw GIVE_UP;
    const position = table.push(value) - 1;
    positions.set(value, position);
    if (value === null || typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean')
      return position;
    if (typeof value !== 'object' || depth > MAX_DEPTH) throw GIVE_UP;
    table[position] = Array.isArray(value) ? placeItems(value, depth + 1) : placeFields(value, depth + 1);
    return position;
  }

  function placeItems(items: unknown[], depth: number): number[] {
    const entry: number[] = [];
    for (let i = 0; i < items.length; i++) {
      if (!(i in items)) throw GIVE_UP;
      entry.push(place(items[i], depth));
    }
    return entry;
  }

  function placeFields(object: Untyped, depth: number): object {
    if (Object.getPrototypeOf(object) !== Object.prototype || Object.getOwnPropertySymbols(object).length)
      throw GIVE_UP;
    const entry = { ...object };
    for (const key of Object.keys(entry)) {
      if (key === '__proto__') throw GIVE_UP;
      entry[key] = place(entry[key], depth);
    }
    return entry;
  }

  try {
    place(root, 0);
  } catch {
    return undefined;
  }
  return JSON.stringify(table).replace(
    /[<\u2028\u2029]/g,
    (char) => `\\u${char.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}`,
  );
}
