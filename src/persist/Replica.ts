import type { Head, Log, Stored } from './format';
import type { Edit, Referee } from './merge';
import type { RecordWrites } from './rowFormat';
import type { Table } from './Table';

/** Changes that have been taken from the store. They share no object with it. */
export interface Cut {
  edits(): Edit[];
  /** Makes them unsaved changes again. Only the last cut can be undone, and only before a rebase. */
  undo(): void;
}

/** The edits of a write that the stored state lacks. */
export interface Replay {
  edits: Edit[];
  referee?: Referee;
}

export interface Writes {
  text: string;
  records?: RecordWrites;
  /** Called once they have landed. */
  onLanded?(): void;
}

/** What a rebase does with the store: keeps its unsaved changes on top, drops them, or leaves the store alone. */
export type Local = 'keep' | 'drop' | 'ignore';

/**
 * A store's base: the state that is stored or on its way there, as far as this tab knows. Where the store differs from
 * its base, it has unsaved changes. `StateReplica` holds the base as one text, and `RowReplica` by row.
 */
export interface Replica {
  /** The rows that are stored, and the log that they were read from, if later records are all that it needs. */
  readonly stored?: Table;
  readonly log?: Log;
  /** Notes that a row or, with `undefined`, anything may differ from the base. */
  note(key: unknown): void;
  /** Takes a state as the base, and leaves the store alone. */
  assume(state: unknown): void;
  /** Returns the store to its defaults, and makes them the base. */
  reset(): void;
  /** Makes the store's state the base. Throws if it can't be saved. */
  cut(): Cut | undefined;
  /** Makes `theirs`, with the replays, the base, and brings the store to it. If it throws, the base is as it was. */
  rebase(theirs: Stored, replays: Replay[], local: Local): void;
  /** Notes that what is stored is not what the base was built on, so that all of it must be read or written. */
  detach(): void;
  /** What stores the base. */
  write(head: Head): Writes;
}
