export interface Member {
  /** Set when it is removed, so that whoever took the list earlier can pass it over. */
  removed?: boolean;
}

/** Callbacks by action type, in the order they were added, with O(1) add and remove. An empty list has no entry. */
export type ListsByKey<Value extends Member> = Map<unknown, Map<unknown, Value>>;

/** A key that is in the list already keeps its member and its place. */
export function addTo<Value extends Member>(
  lists: ListsByKey<Value>,
  type: unknown,
  key: unknown,
  member: Value,
): void {
  const list = lists.get(type) || new Map<unknown, Value>();
  if (!list.has(key)) lists.set(type, list.set(key, member));
}

export function removeFrom(lists: ListsByKey<Member>, type: unknown, key: unknown): void {
  const list = lists.get(type);
  if (!list || !list.has(key)) return;
  list.get(key)!.removed = true;
  list.delete(key);
  if (!list.size) lists.delete(type);
}

/** The members that a list has now. */
export const listOf = <Value extends Member>(lists: ListsByKey<Value>, type: unknown): Value[] =>
  lists.has(type) ? [...lists.get(type)!.values()] : [];
