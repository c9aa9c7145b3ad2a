import type { Untyped } from './actions';
import { expectFunction, fail } from './errors';
import { attempt, errors, finish, savepoint } from './queue';

function refuseAsync(): never {
  fail('ASYNC_TRANSACTION', 'A transaction cannot be async. Await first, then start it.');
}

export function transaction<Result>(run: () => Result, onRollback?: (error: unknown) => void): Result {
  expectFunction(run, 'A transaction');
  if (onRollback) expectFunction(onRollback, 'onRollback');
  // Refused before it starts: what follows its first `await` could never be undone.
  if ((run as Untyped)[Symbol.toStringTag] === 'AsyncFunction') refuseAsync();

  const firstError = errors.length;
  let result!: Result;
  const held = savepoint(() => {
    result = run();
    if (typeof (result as Untyped)?.then === 'function') refuseAsync();
  });
  if (!held) attempt(() => onRollback?.(errors[firstError]));
  finish(firstError);
  return result;
}
