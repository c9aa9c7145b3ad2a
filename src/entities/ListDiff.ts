/** Comes before the first id of a list, and after the last. */
export const EDGE = /* @__PURE__ */ Symbol('edge');
/** Comes after an id that is not in the list. */
const ABSENT = /* @__PURE__ */ Symbol('absent');

/**
 * Tells in O(1) whether a list differs from what it was, however its ids have come and gone since.
 * Two lists are equal exactly when each id is followed by the same id in both.
 */
export class ListDiff {
  /** For each id that has another successor now, the one that it had. */
  private readonly successors = new Map<unknown, unknown>();

  get isEmpty(): boolean {
    return !this.successors.size;
  }

  /** Notes that an id has been put between two others, or taken from between them. */
  note(isInserted: boolean, previous: unknown, id: unknown, next: unknown): void {
    this.relink(previous, isInserted ? next : id, isInserted ? id : next);
    this.relink(id, isInserted ? ABSENT : next, isInserted ? next : ABSENT);
  }

  /** From now on, compares with the list as it is. */
  reset(): void {
    if (this.successors.size) this.successors.clear();
  }

  private relink(id: unknown, from: unknown, to: unknown): void {
    const { successors } = this;
    if (!successors.has(id)) successors.set(id, from);
    else if (isSameKey(successors.get(id), to)) successors.delete(id);
  }
}

/** Compares as a `Map` does. */
export const isSameKey = (a: unknown, b: unknown): boolean => a === b || (a !== a && b !== b);
