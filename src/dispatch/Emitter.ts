import { actionStart } from './clock';
import { expectAtLeast, expectFunction } from './errors';
import { batch, changes, enqueue, type Gate, hold, type Job, runJobs, setGate } from './queue';
import { attempt, errors } from './thrown';

let paused = false;
let timer: ReturnType<typeof setTimeout> | undefined;
let wrapper: ((flush: () => void) => void) | undefined;
const held: Job[] = [];
/** When the first action that must get through the pause began, or 0. */
let urgentSince = 0;

/** Makes the queue run a round of listeners, even if nothing new has changed. */
function requestRound(): void {
  enqueue(changes, { run() {}, cause: Infinity });
}

function letThrough(): void {
  if (!paused) return;
  urgentSince ||= actionStart;
  requestRound();
}

function takeDue(jobs: Job[]): Job[] {
  // What is held is looked at again only when some of it may go.
  const candidates = paused && !urgentSince ? jobs : held.splice(0).concat(jobs);
  const since = paused ? urgentSince || Infinity : 0;
  const due: Job[] = [];
  for (const job of candidates) (job.cause! >= since ? due : held).push(job);
  urgentSince = 0;
  return due;
}

function take(jobs: Job[], round: number): void {
  const due = takeDue(jobs);
  if (!paused && !wrapper) setGate();
  if (!wrapper || !due.length) return runJobs(due, round);
  const firstError = errors.length;
  attempt(() => wrapper!(() => batch(() => runJobs(due.splice(0), round))));
  // A wrapper that threw must not cost the listeners their turn.
  if (errors.length > firstError) runJobs(due.splice(0), round);
}

const gate: Gate = { take, letThrough };

/** Controls when change listeners run. By default that is before `dispatch` returns. */
export const Emitter = {
  /**
   * Holds change listeners until `run` ends, then notifies once, even if it threw.
   *
   * @example
   * Emitter.batched(() => events.forEach((event) => dispatcher.dispatch(event)));
   */
  batched<Result>(run: () => Result): Result {
    expectFunction(run, 'A batch');
    return batch(run);
  },

  /** Holds change listeners until `resume()`, or for `ms`. Handlers and subscribers still run. */
  pause(ms?: number): void {
    if (ms !== undefined) expectAtLeast(ms, 0, 'The length of a pause');
    clearTimeout(timer);
    paused = true;
    setGate(gate);
    if (ms !== undefined && ms !== Infinity) timer = setTimeout(Emitter.resume, ms);
  },

  /** Ends a pause, and notifies of all that changed in it. */
  resume(): void {
    clearTimeout(timer);
    if (!paused) return;
    paused = false;
    hold(requestRound);
  },

  /** Whether change listeners are paused. */
  getIsPaused(): boolean {
    return paused;
  },

  /** Runs each round of change listeners inside `wrap`, such as React 17's `unstable_batchedUpdates`. */
  injectBatchEmitChanges(wrap: (flush: () => void) => void): void {
    expectFunction(wrap, 'A batch wrapper');
    wrapper = wrap;
    setGate(gate);
  },
};
