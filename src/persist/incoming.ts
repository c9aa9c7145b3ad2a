/** Works out what a read of the key means for the store. Nothing here touches the store or the storage. */
import type { Draft } from './Draft';
import type { Found } from './Driver';
import { expectValid, type Stored, upgrade } from './format';
import type { Lineage } from './Lineage';
import { editState } from './merge';
import type { Patch } from './notes';
import type { Replay } from './Replica';
import type { Table } from './Table';

export interface Race {
  /** Whether the text lacks some write that the tab has seen before. */
  lacksWrites: boolean;
}

export interface Incoming {
  /** The stored state, migrated and validated. */
  theirs: Stored;
  /** The writes that it lacks, oldest first. */
  replays: Replay[];
  /** Whether the result holds changes that the key lacks. */
  isAhead: boolean;
  /** Text to keep, before the key is written. */
  backup?: string;
}

/**
 * `patches` are writes that the key lacks, and are entered in `lineage`. Each is made to the state at the version that
 * it was made for. `race` is given where writes can be lost, and the lineage has stamps to judge them by.
 * Throws `BAD_STATE`, `NEWER_DATA` or `TOO_LARGE`.
 */
export function incomingOf(
  found: Found,
  patches: Patch[],
  lineage: Lineage,
  race: Race | undefined,
  draft: Draft,
  known: Table | undefined,
): Incoming {
  const { settings, rules } = draft;
  const current = settings.migrations.length;
  const oldest = Math.min(current, ...patches.map((patch) => patch.version));
  const blank = () => (oldest === current ? draft.subject.defaults?.() : undefined);
  const stored: Stored = found.text === null ? { state: blank(), version: oldest } : found.parse(settings, known);

  const replays = patches
    .sort((a, b) => a.time - b.time)
    .map((patch) => {
      const edits = patch.edits();
      const referee = race && lineage.refereeOf(patch.time, race.lacksWrites || !lineage.leadsUpTo(patch));
      lineage.add(patch, edits);
      return { version: patch.version, edits, referee };
    });
  const replaysAt = (version: number) => replays.filter((replay) => replay.version === version);
  const rest = { replays: replaysAt(current), isAhead: patches.length > 0 };

  if (stored.version === current && (stored.table || found.text === null)) {
    if (stored.table && settings.validate) expectValid(stored.state, settings);
    return { theirs: stored, ...rest };
  }
  // The store's own `merge` knows only the present version.
  const oldRules = { ...rules, merge: undefined };
  const { state, isConverted } = upgrade(
    stored,
    settings,
    () => draft.example(),
    (old, version) =>
      replaysAt(version).reduce((edited, { edits, referee }) => editState(edited, edits, oldRules, referee), old),
  );
  const backup = found.text === null ? undefined : (found.stranded?.() ?? (isConverted ? found.whole() : undefined));
  return { theirs: { state, version: current }, ...rest, backup };
}
