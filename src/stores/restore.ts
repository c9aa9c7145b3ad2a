import { wrapError } from '../dispatch/errors';
import { errors, hold, runSyncs } from '../dispatch/queue';
import type { StoreCore } from './StoreCore';
import { syncsOf } from './sync';

/** Replaces a store's state through `replace`, and marks it changed. */
export function replaceState(core: StoreCore, replace: () => void): void {
  hold(() => {
    core.initialize().remember();
    replace();
    core.mark(undefined, true);
    core.registry.watchers.forEach((watcher) => watcher(core, 'restored'));
  });
}

/** Rehydrates stores as one change. Their states belong together, so their own syncs don't run. */
export function restore(states: readonly (readonly [StoreCore, unknown])[]): void {
  hold(() => {
    for (const [core, state] of states) {
      core.isRestoring = true;
      try {
        core.defaults ||= [core.initialize().store.dehydrate!()];
        replaceState(core, () => core.store.rehydrate!(state));
        core.restoredAt = core.lastChange;
      } catch (cause) {
        errors.push(wrapError('BAD_STATE', `${core.name()} refused the state it was given`, cause));
      }
    }
    runSyncs();
    for (const [core] of states) core.isRestoring = false;
  });
}

/** Has a store follow those of its `syncWith` sources that it has missed a change of. */
export function catchUp(core: StoreCore, hasMissed: (source: StoreCore) => unknown): void {
  hold(() => {
    for (const { sources, schedule } of syncsOf(core)) if (sources.some(hasMissed)) schedule();
    runSyncs();
  });
}
