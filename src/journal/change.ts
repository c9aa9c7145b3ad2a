/** The one record of change, and the readers that follow it. */
import type { Origin } from './origin';

export interface Change<Store = Journaled> {
  readonly store: Store;
  /** A row's id, or a key that the store emitted. With `undefined`, any of its state may have changed. */
  readonly key: unknown;
  readonly origin: Origin;
  /** The row or, with no key, the whole state. That costs a `dehydrate()`, so only the log holds it. */
  readonly before?: unknown;
  after?: unknown;
  /** For a row alone: its place in the store's order, or 0 where there is no such row. */
  readonly orderBefore?: number;
  readonly orderAfter?: number;
}

export interface Reader {
  /** Called at once, while stores may be half updated. So it only takes notes, and runs no user code. */
  read(change: Change): void;
  /** Called before the store is given a whole state from elsewhere. With `false`, it is not given it. */
  beforeReplace?(origin: Origin): boolean | void;
}

/** A store, as the journal sees it. */
export interface Journaled {
  /** Unset while it has none, so that no change is then allocated. */
  readers: Set<Reader> | undefined;
  /** Its whole state. */
  wholeState(): unknown;
  /** Puts back what a logged change replaced. */
  revert(change: Change): void;
}

/** Has `reader` told of each change of a store, rollbacks included. Returns the way to stop. */
export function follow(store: Journaled, reader: Reader): () => void {
  (store.readers ||= new Set()).add(reader);
  return () => unfollow(store, reader);
}

export function unfollow(store: Journaled, reader: Reader): void {
  if (store.readers && store.readers.delete(reader) && !store.readers.size) store.readers = undefined;
}

export function tellReaders(change: Change): void {
  const { readers } = change.store;
  if (readers) for (const reader of readers) reader.read(change);
}

/** Tells the readers that a whole state is coming. Returns whether all of them allow it. */
export const mayReplace = ({ readers }: Journaled, from: Origin): boolean =>
  [...(readers ?? [])].every((reader) => reader.beforeReplace?.(from) !== false);
