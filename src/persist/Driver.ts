/** What saving needs of a kind of storage. `textDriver` gives it for any storage, and `indexedDbStorage` its own. */
import type { Draft } from './Draft';
import type { Log, Schema, Stored } from './format';
import type { Steps } from './Lane';
import type { NoteText } from './notes';
import type { Replica, Writes } from './Replica';
import type { StateStorage } from './storage';
import type { Table } from './Table';

/** What one read of a key found. */
export interface Found {
  readonly text: string | null;
  /** The texts in which tabs have left their changes beside the key. */
  readonly notes: NoteText[];
  /** Whether only the records that follow the given log were read. */
  readonly isPartial?: boolean;
  /** The state in the text. Partial records are laid over `known`. Throws `BAD_STATE`, `NEWER_DATA` or `TOO_LARGE`. */
  parse(schema: Schema, known?: Table): Stored;
  /** All of it as one text, for a copy. */
  whole(): string;
  /** Rows whose header an older release has written over, as one text. */
  stranded?(): string | undefined;
  /** Writes, if there is anything to, and deletes the notes of these names. Call it before yielding to anything else. */
  commit(writes: Writes | undefined, spentNotes: string[]): Steps;
}

export interface Driver {
  /** The same for all the storage objects that lead to one place. */
  readonly identity?: object;
  /** Whether nothing can come between a read and its commit. */
  readonly isAtomic: boolean;
  /** Whether other tabs may write to it. */
  readonly isShared: boolean;
  /** Whether it answers with promises. That is known once it has been read. */
  readonly isAsync: boolean;
  /** Gives `undefined` if it was cut short, and must be tried again. */
  read(key: string, log?: Log): Steps<Found | undefined>;
  /** Stores a tab's note, without reading anything first. */
  putNote?(key: string, note: NoteText): unknown;
  /** Deletes the key, and all that the driver keeps beside it. */
  remove(key: string): Steps;
  /** Lists the storage's keys, if it can. */
  keys?(): Steps<string[]>;
  /** A replica that saves by row, if the store allows it. */
  createReplica?(draft: Draft): Replica | undefined;
}

/** By identity, so that a wrapper which copies a storage's methods is never bypassed. */
export const ownDrivers = /* @__PURE__ */ new WeakMap<StateStorage, Driver>();
