/** The comparator for state that is mutated in place: each change of a source causes a render. */
export function statesWillNeverBeEqual(_a?: unknown, _b?: unknown): boolean {
  return false;
}
