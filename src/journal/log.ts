/**
 * Keeps the changes that a stretch of code makes, so that they can be taken back or looked over.
 * Outside a savepoint or recording, nothing is kept.
 */
import { effects, enqueue, whileHeld } from '../dispatch/queue';
import { attempt } from '../dispatch/thrown';
import { setSavepointHook } from '../dispatch/transaction';
import type { Change, Journaled } from './change';
import { origin, withOrigin } from './origin';

/** A change of state, or a step that takes back some bookkeeping. */
type Entry = Change | (() => void);

/** One open savepoint or recording. Those inside it share its entries. */
export interface Section {
  readonly entries: Entry[];
  /** Whether it is a savepoint, or is inside one. */
  readonly canRollBack: boolean;
}

/** The innermost open section. A store logs its whole state once in each. */
export let section: Section | undefined;

function inSection<Result>(next: Section | undefined, run: () => Result): Result {
  const outer = section;
  section = next;
  try {
    return run();
  } finally {
    section = outer;
  }
}

export function log(change: Change): void {
  if (section) section.entries.push(change);
}

/** Whether what happens now may yet be taken back. */
export const canRollBack = (): boolean => !!section && section.canRollBack;

/** Something that is the same throughout the outermost open transaction, and for no other. */
export const currentTransaction = (): object | undefined => (canRollBack() ? section!.entries : undefined);

/** Has `step` run if what happens now is taken back. Steps and changes are taken back newest first. */
export function onRollback(step: () => void): void {
  if (canRollBack()) section!.entries.push(step);
}

/** Runs `effect` now or, in a transaction, once that commits. It is for what can't be taken back, such as a request. */
export function onCommit(effect: () => void): void {
  if (canRollBack()) enqueue(effects, { run: () => effect() });
  else effect();
}

/** Takes entries back, newest first. Call it with the queue held. Errors are collected. */
export function takeBack(entries: readonly Entry[]): void {
  withOrigin('rollback', () => {
    for (let i = entries.length; i--;) {
      const entry = entries[i];
      attempt(typeof entry === 'function' ? entry : () => entry.store.revert(entry));
    }
  });
}

/** Calls `run`, and takes back what it changed if it returns `false`. */
export function savepoint(run: () => boolean): void {
  const entries = section ? section.entries : [];
  const start = entries.length;
  if (inSection({ entries, canRollBack: true }, run)) return;
  inSection(undefined, () => whileHeld(() => takeBack(entries.splice(start))));
}

setSavepointHook(savepoint);

/** Returns the changes that `run` made and did not roll back, oldest first. */
export function recordChanges<Store extends Journaled>(run: () => void): Change<Store>[] {
  const entries = section ? section.entries : [];
  const start = entries.length;
  inSection({ entries, canRollBack: canRollBack() }, run);
  const changes = entries.slice(start).filter((entry): entry is Change<Store> => typeof entry !== 'function');
  for (const change of changes) {
    if (change.key === undefined && !('after' in change)) change.after = change.store.wholeState();
  }
  return changes;
}

/** Runs set-up that happens only once. It is the app's own whatever led to it, and no rollback takes it back. */
export function permanently<Result>(setUp: () => Result): Result {
  if (!section && origin === 'app') return setUp();
  return inSection(undefined, () => whileHeld(() => withOrigin('app', setUp)));
}
