export interface Member {
  removed?: boolean;
}

/** Callbacks in the order they were added, with O(1) add and remove. */
export class CallbackList<Value extends Member> {
  readonly members = new Map<unknown, Value>();
  private array: Value[] | undefined = undefined;

  /** A key that is in the list already keeps its member and its place. */
  add(key: unknown, member: Value): void {
    if (!this.members.has(key)) this.members.set(key, member);
    this.array = undefined;
  }

  /** Returns whether the list is now empty. */
  remove(key: unknown): boolean {
    if (this.members.has(key)) this.members.get(key)!.removed = true;
    this.members.delete(key);
    this.array = undefined;
    return !this.members.size;
  }

  /** A member added later is not in the snapshot, and one removed later is flagged. */
  snapshot(): Value[] {
    return (this.array ||= [...this.members.values()]);
  }
}

/** Lists by action type. An empty list has no entry. */
export type ListsByKey<Value extends Member> = Map<unknown, CallbackList<Value>>;

export function addTo<Value extends Member>(
  lists: ListsByKey<Value>,
  type: unknown,
  key: unknown,
  member: Value,
): void {
  if (!lists.has(type)) lists.set(type, new CallbackList());
  lists.get(type)!.add(key, member);
}

export function removeFrom(lists: ListsByKey<Member>, type: unknown, key: unknown): void {
  if (lists.has(type) && lists.get(type)!.remove(key)) lists.delete(type);
}

const NONE: never[] = [];

export function listOf<Value extends Member>(lists: ListsByKey<Value>, type: unknown): Value[] {
  const list = lists.get(type);
  return list ? list.snapshot() : NONE;
}
