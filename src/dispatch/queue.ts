/**
 * The one notification queue, shared by all dispatchers. After an action's handlers, work runs in
 * this order: syncs, waits, effects (subscribers), changes (listeners).
 *
 * Every operation that runs user code notes `errors.length`, does its work, and ends in `finish`.
 */
import { MillraceError } from './errors';

export interface Job {
  run(): void;
  /** Called in place of `run` when an endless loop is cut short. */
  drop?(): void;
  /** For a change: when the action behind it began. */
  cause?: number;
}

const MAX_ROUNDS = 1000;
const MAX_QUEUED = 1e6;

export const syncs: Job[] = [];
export const waits: Job[] = [];
export const effects: Job[] = [];
export const changes: Job[] = [];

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
let queued = 0;
/** Waits below this index were queued outside the open transaction, and must not run in it. */
let firstWait = 0;
let gate: ((jobs: Job[]) => void) | undefined;

export const tick = (): number => ++clock;

/** Hands each round's changes to `next`, which runs them or keeps them. */
export function setGate(next: typeof gate): void {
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
  if (flushing && (queued += callbacks) > MAX_QUEUED / 2) suspects ||= new Set();
}

export function runJobs(jobs: Job[]): void {
  for (const job of jobs) {
    try {
      if (queued > MAX_QUEUED) job.drop?.();
      else job.run();
    } catch (error) {
      errors.push(error);
    }
  }
}

/** Counts a round. Past a limit, it reports the loop and drops all that is queued. */
function isEndless(round: number): boolean {
  if (round > MAX_ROUNDS / 2) suspects ||= new Set();
  if (round <= MAX_ROUNDS && queued <= MAX_QUEUED) return false;
  const names = [...suspects!].slice(0, 20).join(', ');
  errors.push(
    new MillraceError('ENDLESS_LOOP', `Endless loop of ${names}. Dispatch or emit only when something differs.`),
  );
  for (const queue of [syncs, waits, effects, changes]) for (const job of queue.splice(0)) job.drop?.();
  queued = 0;
  return true;
}

export function runSyncs(): void {
  holds++;
  for (let round = 1; syncs.length && !isEndless(round); round++) runJobs(syncs.splice(0));
  holds--;
}

const hasSideEffects = (): boolean => waits.length > firstWait || (!undoLog && effects.length > 0);
const hasChanges = (): boolean => !undoLog && !batches && changes.length > 0;

function flush(): void {
  flushing = true;
  for (let round = 1; (hasSideEffects() || hasChanges() || queued > MAX_QUEUED) && !isEndless(round); round++) {
    if (waits.length) runJobs(waits.splice(firstWait));
    if (!undoLog && effects.length) runJobs(effects.splice(0));
    if (!hasSideEffects() && hasChanges()) {
      const start = clock;
      (gate || runJobs)(changes.splice(0));
      heardUpTo = start;
    }
  }
  flushing = false;
  if (undoLog) return;
  if (!batches) heardUpTo = clock;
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
  const message = `${thrown.length} callbacks threw; see .errors.`;
  throw typeof AggregateError === 'function'
    ? new AggregateError(thrown, message)
    : Object.assign(new Error(message), { errors: thrown });
}

/** Starts an action's handlers. Pass the result to `endAction`. */
export function beginAction(): number {
  const outer = actionStart;
  holds++;
  actionStart = ++clock;
  return outer;
}

export function endAction(outer: number): void {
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

/** Runs `run` as a savepoint. Returns whether it held; if not, its error is in `errors`. */
export function savepoint(run: () => void): boolean {
  if (!holds) runSyncs();
  const outer = [undoLog, firstWait, batches, flushing] as const;
  const firstEffect = effects.length;
  const firstError = errors.length;
  const steps: (() => void)[] = (undoLog = []);
  firstWait = waits.length;
  // Its own syncs and waits are part of it, even when it is opened from a batch or a listener.
  batches = 0;
  flushing = false;
  attempt(run);
  const held = errors.length === firstError;
  if (!held) {
    waits.splice(firstWait);
    effects.splice(firstEffect);
    undoLog = undefined;
    holds++;
    while (steps.length) attempt(steps.pop()!);
    holds--;
  }
  [undoLog, firstWait, batches, flushing] = outer;
  for (const step of steps.splice(0)) undoLog?.push(step);
  return held;
}
