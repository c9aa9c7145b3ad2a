import { hold } from '../dispatch/queue';

/** Where a change comes from. Each reader of the journal decides by it whether the change is its business. */
export type Origin =
  /** The app's own action or direct write. */
  | 'app'
  /** The start action of an optimistic call, as it is dispatched. The change is provisional. */
  | 'pending'
  /** That action, handled again on top of newer state. The change is provisional too. */
  | 'rebase'
  /** What was saved earlier, or by another tab. */
  | 'storage'
  /** The app's actions from before a slow load ended, handled again on top of what was loaded. */
  | 'backlog'
  /** State that a scope was given. */
  | 'server'
  /** A return to the store's defaults. */
  | 'reset'
  /** A change being taken back: a transaction's, or a provisional one. No listener is told. */
  | 'rollback'
  /** Time travel, or a recording being replayed. */
  | 'tool'
  /** The state of the store that a hot reload replaced. */
  | 'reload';

/** The origin of the changes that are being made now. */
export let origin: Origin = 'app';

/** Call it with the queue held, or listeners would run, and dispatch, under this origin. */
export function withOrigin<Result>(next: Origin, run: () => Result): Result {
  const outer = origin;
  origin = next;
  try {
    return run();
  } finally {
    origin = outer;
  }
}

/** Makes changes that have this origin. Listeners hear of them afterwards. */
export const changeAs = <Result>(next: Origin, run: () => Result): Result => hold(() => withOrigin(next, run));

/** Whether handlers are running for an action that has had its side effects already. */
export const isReplay = (of: Origin): boolean => of === 'rebase' || of === 'backlog' || of === 'tool';

export const isProvisional = (of: Origin): boolean => of === 'pending' || of === 'rebase';
