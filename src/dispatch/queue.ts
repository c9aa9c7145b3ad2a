/**
 * The one notification queue, shared by all dispatchers. After an action's handlers, work runs in
 * this order: syncs, waits, effects (subscribers), changes (listeners).
 *
 * Every operation that runs user code notes `errors.length`, does its work, and ends in `finish`.
 */
import { MillraceError } from './errors';

export interface Job {
  /** `isDropped` when an endless loop is being cut short: the job then calls no user code. */
  run(isDropped?: boolean): unknown;
  /** For a change: when the action behind it began. With `Infinity`, no pause holds it. */
  cause?: number;
}

const MAX_ROUNDS = 1000;
const MAX_QUEUED = 1e6;

export const syncs: Job[] = [];
export const waits: Job[] = [];
export const effects: Job[] = [];
export let changes: Job[] = [];

/** What user code has thrown. Each operation in progress owns the part pushed since it began. */
export const errors: unknown[] = [];

/** Orders all actions, changes and subscriptions. It only goes forward, in a rollback too. */
export let clock = 1;
/** When the action now in its handlers began, or 0. */
export let actionStart = 0;
/** Listeners have heard of every change up to this time. */
export let heardUpTo = 0;
export let flushing = false;
/** While this is above 0, stores may be half updated, and nothing in the queue runs. */
export let holds = 0;
/** The innermost open transaction's steps back, oldest first. */
export let undoLog: (() => void)[] | undefined;
/** The actions and stores seen since a flush began to look endless. */
export let suspects: Set<string> | undefined;

let batches = 0;
/** How many flushes are in progress; a transaction in a listener has its own. */
let flushes = 0;
/** How many callbacks those have queued. */
let queued = 0;
/** Waits below this index were queued outside the open transaction, and must not run in it. */
let firstWait = 0;
let gate = runJobs;
/** Takes turns with `changes`, so that a round allocates nothing in the dispatch benchmarks. */
let spare: Job[] = [];

export const tick = (): number => ++clock;

/** Hands each round's changes to `next`, which runs them or keeps them. */
export function setGate(next = runJobs): void {
  gate = next;
}

export function attempt(run: () => void): void {
  try {
    run();
  } catch (error) {
    errors.push(error);
  }
}

export function enqueue(queue: Job[], job: Job, callbacks = 1): void {
  queue.push(job);
  if (flushes && (queued += callbacks) > MAX_QUEUED / 2) suspects ||= new Set();
}

/** Runs the jobs that `queue` holds now. Past a limit it drops them, which ends any loop. */
export function runJobs(queue: Job[], round = 0): void {
  if (round > MAX_ROUNDS / 2) suspects ||= new Set();
  if (round > MAX_ROUNDS) queued = Infinity;
  for (const job of queue) {
    try {
      job.run(queued > MAX_QUEUED);
    } catch (error) {
      errors.push(error);
    }
  }
}

export function runSyncs(): void {
  holds++;
  for (let round = 1; syncs.length; round++) runJobs(syncs.splice(0), round);
  holds--;
}

function flush(): void {
  flushing = true;
  flushes++;
  for (let round = 1, hasEnded = false; ; round++) {
    if (waits.length > firstWait) runJobs(waits.splice(firstWait), round);
    if (!undoLog && effects.length) runJobs(effects.splice(0), round);
    if (waits.length > firstWait || (!undoLog && effects.length)) continue;
    if (undoLog || batches || !changes.length) break;
    const [due, start] = [changes, clock];
    changes = spare;
    // Views that have no part in a loop must not miss their news, so one round runs after it is cut short.
    const isLast = queued > MAX_QUEUED && !hasEnded;
    if (isLast) queued = -Infinity;
    gate(due, isLast ? 0 : round);
    if (isLast) queued = Infinity;
    hasEnded = queued > MAX_QUEUED;
    while (due.length) due.pop();
    spare = due;
    heardUpTo = start;
  }
  flushing = false;
  if (--flushes) return;
  if (!undoLog && !batches) heardUpTo = clock;
  if (queued > MAX_QUEUED) {
    errors.push(
      new MillraceError(
        'ENDLESS_LOOP',
        `Endless loop of ${[...suspects!].slice(0, 20).join(', ')}. Dispatch only when state differs.`,
      ),
    );
  }
  queued = 0;
  suspects = undefined;
}

/** Ends an operation: runs what is due, then throws what user code threw since `firstError`. */
export function finish(firstError: number): void {
  if (!holds) {
    if (syncs.length && !batches) runSyncs();
    if (!flushing) flush();
  }
  if (errors.length === firstError) return;
  const thrown = errors.splice(firstError);
  if (thrown.length === 1) throw thrown[0];
  // Browsers from before 2020 have no AggregateError.
  const error = typeof AggregateError === 'function' ? new AggregateError([]) : new Error();
  throw Object.assign(error, { errors: thrown, message: `${thrown.length} callbacks threw; see errors.` });
}

/** Starts an action's handlers. Pass the result to `leaveAction`. */
export function enterAction(): number {
  const outer = actionStart;
  holds++;
  actionStart = ++clock;
  return outer;
}

export function leaveAction(outer: number): void {
  holds--;
  actionStart = outer;
}

/** Runs `update` with the whole queue held, as a handler is run. */
export function hold(update: () => void): void {
  const firstError = errors.length;
  holds++;
  attempt(update);
  holds--;
  finish(firstError);
}

export function batch<Result>(run: () => Result): Result {
  const firstError = errors.length;
  let result!: Result;
  batches++;
  attempt(() => (result = run()));
  batches--;
  finish(firstError);
  return result;
}

/** Runs set-up that happens only once, and that a rollback must therefore not take back. */
export function permanently<Result>(setUp: () => Result): Result {
  const log = undoLog;
  if (!log) return setUp();
  undoLog = undefined;
  holds++;
  try {
    return setUp();
  } finally {
    holds--;
    undoLog = log;
  }
}

/** Runs `run` as a savepoint. If it throws, all is undone, and `onRollback` is told why. */
export function savepoint(run: () => void, onRollback?: (error: unknown) => void): void {
  const firstError = errors.length;
  if (!holds) runSyncs();
  const outer = [undoLog, firstWait, batches, flushing] as const;
  const firstEffect = effects.length;
  const ownError = errors.length;
  const steps: (() => void)[] = (undoLog = []);
  firstWait = waits.length;
  // Its own syncs and waits are part of it, even when it is opened from a batch or a listener.
  batches = 0;
  flushing = false;
  attempt(run);
  const hasFailed = errors.length > ownError;
  if (hasFailed) {
    waits.splice(firstWait);
    effects.splice(firstEffect);
    undoLog = undefined;
    holds++;
    steps.splice(0).reverse().forEach(attempt);
    holds--;
  }
  [undoLog, firstWait, batches, flushing] = outer;
  for (const step of steps.splice(0)) if (undoLog) undoLog.push(step);
  if (hasFailed && onRollback) attempt(() => onRollback(errors[ownError]));
  finish(firstError);
}
