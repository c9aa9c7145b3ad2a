import { observe } from '../dispatch/observe';
import { effects, enqueue, undoLog } from '../dispatch/queue';
import type { Router } from '../dispatch/Router';
import { initializedStores, registryOf } from '../stores/registry';
import type { StoreCore } from '../stores/StoreCore';

/** Each takes what it needs of the moment, and returns what to do with that once it is certain to stand. */
export interface Historian {
  action(action: unknown): () => void;
  /** A store has joined, or has been given state without an action. */
  state(core: StoreCore): () => void;
}

/** Follows what happens on a dispatcher, in order, leaving out time travel and all that is rolled back. */
export function followTimeline(router: Router, historian: Historian): () => void {
  const registry = registryOf(router);
  let isFollowing = true;
  let inAction: StoreCore[] | undefined;

  function commit(keep: () => void): void {
    const run = () => isFollowing && keep();
    // A rollback drops the effects queued in its transaction. Behind other effects, this keeps its turn.
    if (undoLog || effects.length) enqueue(effects, { run });
    else run();
  }

  function onState(core: StoreCore): void {
    if (registry.travelling) return;
    if (inAction) inAction.push(core);
    else commit(historian.state(core));
  }

  initializedStores(router);
  registry.watchers.add(onState);
  const stopObserving = observe(router, (step, action, receiver) => {
    if (receiver || registry.travelling) return step();
    const given = (inAction = []);
    step();
    inAction = undefined;
    commit(historian.action(action));
    new Set(given).forEach(onState);
  });

  return () => {
    isFollowing = false;
    registry.watchers.delete(onState);
    stopObserving();
  };
}
