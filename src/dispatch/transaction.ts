import type { Untyped } from './actions';
import { expectFunction, fail } from './errors';
import { savepoint } from './queue';

export function transaction<Result>(run: () => Result, onRollback?: (error: unknown) => void): Result {
  expectFunction(run, 'A transaction');
  if (onRollback) expectFunction(onRollback, 'onRollback');
  let result: Untyped;
  savepoint(() => {
    // An async function is not even started: what follows its first `await` could never be undone.
    if (
      (run as Untyped)[Symbol.toStringTag] === 'AsyncFunction' ||
      typeof Object((result = run())).then === 'function'
    ) {
      fail('ASYNC_TRANSACTION', 'A transaction cannot be async. Await before it.');
    }
  }, onRollback);
  return result;
}
