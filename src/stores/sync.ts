import { enqueue, hold, syncs, undoLog } from '../dispatch/queue';
import type { StoreCore } from './StoreCore';

/** What `syncWith` leaves among a store's clean-ups. Calling it ends the sync. */
export interface Sync {
  (): void;
  sources: StoreCore[];
  schedule(): void;
}

export const syncsOf = (core: StoreCore): Sync[] =>
  core.cleanUps.filter((cleanUp): cleanUp is Sync => 'sources' in cleanUp);

/** Runs `update` as code of `core` after any of `sources` changes: once for a burst, or once each `delay`. */
export function sync(core: StoreCore, sources: StoreCore[], update: () => unknown, delay?: number): void {
  let isPending = false;
  let timer: ReturnType<typeof setTimeout> | undefined;

  function cancel(): void {
    isPending = false;
    clearTimeout(timer);
  }

  function run(isDropped?: boolean): void {
    if (!isPending) return;
    isPending = false;
    if (isDropped || core.isRestoring) return;
    // A rollback can't restore such a store, but can have it follow its sources back.
    if (undoLog && !core.hasProtocol()) undoLog.push(schedule);
    core.initialize().update(update);
  }

  function schedule(): void {
    if (isPending) return;
    isPending = true;
    if (!delay || core.registry.travelling) return enqueue(syncs, { run });
    timer = setTimeout(() => hold(run), delay);
    if (undoLog) undoLog.push(cancel);
  }

  for (const source of sources) (source.followers ||= new Set()).add(schedule);
  const stop = () => {
    cancel();
    for (const source of sources) source.followers?.delete(schedule);
  };
  core.cleanUps.push(Object.assign(stop, { sources, schedule }) satisfies Sync);
}
