import { expectFunction, fail } from './errors';
import { effects, finish, frame, holds, runSyncs, setFrame, waits } from './queue';
import { attempt, errors } from './thrown';

/** Calls `run`, and takes back what it changed if it returns `false`. */
type Savepoint = (run: () => boolean) => unknown;

/** A bundle with no store has no journal, and nothing to take back. */
let savepoint: Savepoint = (run) => run();

export function setSavepointHook(implementation: Savepoint): void {
  savepoint = implementation;
}

function runSynchronously<Result>(run: () => Result): Result {
  // An async function is not even started: what follows its first `await` could never be undone.
  if (Object(run)[Symbol.toStringTag] !== 'AsyncFunction') {
    const result = run();
    if (typeof Object(result).then !== 'function') return result;
  }
  fail('ASYNC_TRANSACTION', 'A transaction cannot be async. Await before it.');
}

/** The queue's side of a transaction: if `run` throws, the waits and subscribers that it queued are dropped. */
export function transaction<Result>(run: () => Result, onRollback?: (error: unknown) => void): Result {
  expectFunction(run, 'A transaction');
  if (onRollback) expectFunction(onRollback, 'onRollback');
  const firstError = errors.length;
  if (!holds) runSyncs();
  const outer = frame;
  const ownError = errors.length;
  const firstEffect = effects.length;
  let result!: Result;
  setFrame({ isTransaction: true, firstWait: waits.length, batches: 0, isFlushing: false });
  savepoint(() => {
    attempt(() => (result = runSynchronously(run)));
    if (errors.length === ownError) return true;
    waits.splice(frame.firstWait);
    effects.splice(firstEffect);
    return false;
  });
  setFrame(outer);
  if (errors.length > ownError && onRollback) attempt(() => onRollback(errors[ownError]));
  finish(firstError);
  return result;
}
