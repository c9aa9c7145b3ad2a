/**
 * The comparator for state that is mutated in place: each change of a source causes a render.
 *
 * It is not enough under React Compiler, which skips all work on a value that keeps its identity.
 * There, have the selector return a copy, such as `[...store.items]`, and leave the comparator out.
 */
export function statesWillNeverBeEqual(_a?: unknown, _b?: unknown): boolean {
  return false;
}
