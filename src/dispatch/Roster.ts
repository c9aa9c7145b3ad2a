export interface Member {
  removed?: boolean;
}

/**
 * Callbacks in the order they were added, with O(1) add and remove.
 *
 * `listOf` is a snapshot: a member added later is not in it, and one removed later is flagged.
 */
export type Roster<Value> = Map<unknown, Value> & { snapshot?: Value[] };

/** Rosters by action type, or by a store's key. One with no member has no entry. */
export type Index<Value> = Map<unknown, Roster<Value>>;

export function add<Value>(roster: Roster<Value>, key: unknown, member: Value): void {
  if (!roster.has(key)) roster.set(key, member);
  roster.snapshot = undefined;
}

export function addTo<Value extends Member>(index: Index<Value>, type: unknown, key: unknown, member: Value): void {
  if (!index.has(type)) index.set(type, new Map());
  add(index.get(type)!, key, member);
}

/** Returns whether the roster is now empty. */
export function remove(roster: Roster<Member>, key: unknown): boolean {
  if (roster.has(key)) roster.get(key)!.removed = true;
  roster.snapshot = undefined;
  roster.delete(key);
  return !roster.size;
}

export function removeFrom(index: Index<Member>, type: unknown, key: unknown): void {
  if (index.has(type) && remove(index.get(type)!, key)) index.delete(type);
}

const NONE: never[] = [];

export const listOf = <Value>(roster: Roster<Value> | undefined): Value[] =>
  roster ? (roster.snapshot ||= [...roster.values()]) : NONE;
