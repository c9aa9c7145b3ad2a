import { withAdvice } from './advice';

/** The stable `code` of a {@link MillraceError}. docs/debugging.md explains each. */
export type ErrorCode =
  | 'ABORTED'
  | 'ASYNC_TRANSACTION'
  | 'BAD_ARGUMENT'
  | 'BAD_STATE'
  | 'CIRCULAR_DERIVE'
  | 'CIRCULAR_WAIT'
  | 'DISPLAY_NAME'
  | 'DISPOSED'
  | 'ENDLESS_LOOP'
  | 'MISSING_ENTITY'
  | 'NESTED_DISPATCH'
  | 'NEWER_DATA'
  | 'NOT_DISPATCHING'
  | 'NOT_IMPLEMENTED'
  | 'NOT_SERIALIZABLE'
  | 'REACT_VERSION'
  | 'READ_FAILED'
  | 'STORAGE_BLOCKED'
  | 'TOO_LARGE'
  | 'UNDEFINED_STATE'
  | 'UNKNOWN_TOKEN'
  | 'WRITE_FAILED';

/** Every error that the library raises itself. Branch on `code`: messages may be reworded. */
export class MillraceError extends Error {
  /** What went wrong, as a name that stays the same in every release. */
  declare readonly code: ErrorCode;
  /** The error behind this one, if there was one. */
  declare readonly cause?: unknown;

  constructor(code: ErrorCode, message: string) {
    super(message);
    this.name = 'MillraceError';
    this.code = code;
  }
}

export function fail(code: ErrorCode, message: string): never {
  // Not the usual guard, which would leave `DEV` in the smallest bundle. A bundler drops all of this.
  try {
    if (process.env.NODE_ENV !== 'production') message = withAdvice(message);
  } catch {
    // There is no `process`, so this counts as production.
  }
  throw new MillraceError(code, message);
}

export function refuse(what: string, expected: string, got: unknown): never {
  fail('BAD_ARGUMENT', `${what} must be ${expected}, but got ${got === null ? got : typeof got}.`);
}

export function expectFunction(value: unknown, what: string): void {
  if (typeof value !== 'function') refuse(what, 'a function', value);
}

export function expectAtLeast(value: unknown, least: number, what: string): void {
  if (typeof value !== 'number' || !(value >= least)) refuse(what, `a number of ${least} or more`, value);
}

/** An error that gives `context`, then what `cause` said, and keeps `cause`. */
export function wrapError(code: ErrorCode, context: string, cause: unknown): MillraceError {
  const said = typeof cause === 'string' ? cause : (cause as Error | undefined)?.message;
  return Object.assign(new MillraceError(code, said ? `${context}: ${said}` : `${context}.`), { cause });
}

/** Hands over an error that has no caller to go to. It never throws, whatever `onError` does. */
export function reportTo<E>(onError: ((error: E) => void) | undefined, error: E): void {
  try {
    if (onError) onError(error);
    else console.error(error);
  } catch (second) {
    console.error(error, second);
  }
}
