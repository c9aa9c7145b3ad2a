export interface Member {
  removed: boolean;
}

/**
 * Callbacks in the order they were added, with O(1) add and remove.
 *
 * `list()` is a snapshot: a member added later is not in it, and one removed later is flagged.
 */
export class Roster<Key, Value extends Member> {
  readonly members = new Map<Key, Value>();
  private snapshot: Value[] | undefined = undefined;

  add(key: Key, member: Value): void {
    if (this.members.has(key)) return;
    this.members.set(key, member);
    this.snapshot = undefined;
  }

  /** Returns whether the roster is now empty. */
  remove(key: Key): boolean {
    const member = this.members.get(key);
    if (member) {
      member.removed = true;
      this.members.delete(key);
      this.snapshot = undefined;
    }
    return !this.members.size;
  }

  list(): Value[] {
    return this.snapshot || (this.snapshot = [...this.members.values()]);
  }
}

/** Rosters by action type. A type with no member has no entry. */
export type Index<Key, Value extends Member> = Map<unknown, Roster<Key, Value>>;

export function addTo<Key, Value extends Member>(
  index: Index<Key, Value>,
  type: unknown,
  key: Key,
  member: Value,
): void {
  if (!index.has(type)) index.set(type, new Roster());
  index.get(type)!.add(key, member);
}

export function removeFrom<Key, Value extends Member>(index: Index<Key, Value>, type: unknown, key: Key): void {
  if (index.get(type)?.remove(key)) index.delete(type);
}
