/** Notices callbacks that queue each other without end, and names what takes part. */
import { fail } from './errors';
import { attempt } from './thrown';

const MAX_ROUNDS = 1000;
export const MAX_QUEUED = 1e6;

/** The actions and stores seen since a flush began to look endless. */
export let suspects: Set<string> | undefined;
/** How many callbacks have been queued in the flush in progress. Past the limit, jobs are dropped, which ends any loop. */
export let queued = 0;
/** How many flushes are in progress; a transaction in a listener has its own. */
let flushes = 0;

export function countCallbacks(callbacks: number): void {
  if (flushes && (queued += callbacks) > MAX_QUEUED / 2) suspects ||= new Set();
}

export function countRound(round: number): void {
  if (round > MAX_ROUNDS / 2) suspects ||= new Set();
  if (round > MAX_ROUNDS) queued = Infinity;
}

/** Lets one more round run after a loop is cut short. */
export function runLastRound(run: () => void): void {
  queued = -Infinity;
  run();
  queued = Infinity;
}

export function enterFlush(): void {
  flushes++;
}

/** Returns whether that was the outermost flush, which reports a loop if there was one. */
export function leaveFlush(): boolean {
  if (--flushes) return false;
  if (queued > MAX_QUEUED)
    attempt(() => fail('ENDLESS_LOOP', `Endless loop of ${[...suspects!].slice(0, 20).join(', ')}.`));
  queued = 0;
  suspects = undefined;
  return true;
}
