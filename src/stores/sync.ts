import { enqueue, hold, type Job, syncs, undoLog } from '../dispatch/queue';
import type { StoreCore } from './StoreCore';

/** What `syncWith` leaves among a store's clean-ups. Calling it ends the sync. */
export interface Sync {
  (): void;
  sources: StoreCore[];
  schedule(): void;
}

/** Runs `update` as code of `core` after any of `sources` changes: once for a burst, or once each `delay`. */
export function sync(core: StoreCore, sources: StoreCore[], update: () => unknown, delay?: number): void {
  let isPending = false;
  let timer: ReturnType<typeof setTimeout> | undefined;

  const job = {
    drop() {
      isPending = false;
      clearTimeout(timer);
    },
    run() {
      if (!isPending) return;
      isPending = false;
      if (core.isRestoring) return;
      // A rollback can't restore such a store, but can have it follow its sources back.
      if (!core.hasProtocol()) undoLog?.push(schedule);
      core.initialize().update(update);
    },
  } satisfies Job;

  function schedule(): void {
    if (isPending) return;
    isPending = true;
    if (!delay) return enqueue(syncs, job);
    timer = setTimeout(() => hold(job.run), delay);
    undoLog?.push(job.drop);
  }

  for (const source of sources) (source.followers ||= new Set()).add(schedule);
  const stop = () => {
    job.drop();
    for (const source of sources) source.followers?.delete(schedule);
  };
  core.cleanUps.push(Object.assign(stop, { sources, schedule }) satisfies Sync);
}
