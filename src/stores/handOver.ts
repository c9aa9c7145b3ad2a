import { warnOnce } from '../dispatch/development';
import { reportTo } from '../dispatch/errors';
import { follow } from '../journal/change';
import { destroyStore } from './lifecycle';
import { withConfirmedState } from './StoreList';
import { restore } from './restore';
import type { StoreCore } from './StoreCore';
import { syncsOf } from './sync';

/** Destroys a store that a hot reload has built anew. The new one takes its followers now, and its state on initializing. */
export function handOver(old: StoreCore, core: StoreCore): void {
  const { registry } = core;
  // One that never changed has nothing to keep, and the edit may be to its defaults.
  const state = old.lastChange && old.hasProtocol() ? [withConfirmedState(old.registry, () => old.wholeState())] : [];
  for (const sync of [...registry.cores].flatMap(syncsOf)) {
    const { sources } = sync;
    if (!sources.includes(old)) continue;
    sources[sources.indexOf(old)] = core;
    follow(core, sync);
  }
  for (const { after } of core.router.receivers.values()) if (after?.delete(old)) after.add(core);
  destroyStore(old);

  function giveState(initialized: StoreCore): void {
    if (initialized !== core) return;
    registry.watchers.delete(giveState);
    try {
      if (state.length && core.hasProtocol()) restore([[core, state[0]]], 'reload');
      // A HistoryStore, the one kind that has `state` and no protocol, is meant to start again.
      else if (old.lastChange && (old.hasProtocol() || !old.state))
        warnOnce(`${core.name()} lost its state in a hot reload. Give it dehydrate() and rehydrate() to keep it.`);
    } catch (error) {
      reportTo(undefined, error);
    }
  }
  if (core.isInitialized) giveState(core);
  else registry.watchers.add(giveState);
}
