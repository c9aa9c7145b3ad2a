import { observe } from '../dispatch/observe';
import { effects, enqueue, waits } from '../dispatch/queue';
import type { Router } from '../dispatch/Router';
import { follow, type Reader, unfollow } from '../journal/change';
import { canRollBack, onRollback } from '../journal/log';
import { type Origin, origin } from '../journal/origin';
import { initializedStores, registryOf } from '../stores/registry';
import type { StoreCore } from '../stores/StoreCore';

/** Each takes what it needs of the moment, and returns what to do with that once it is certain to stand. */
export interface Historian {
  action(action: unknown): () => void;
  /** A store has joined, or has been given state without an action. */
  state(core: StoreCore): () => void;
}

/** The changes that no action on the timeline explains. */
const GIVEN: readonly Origin[] = ['storage', 'backlog', 'server', 'reset', 'reload'];

/** Follows what happens on a dispatcher, in order, leaving out time travel and all that is rolled back. */
export function followTimeline(router: Router, historian: Historian): () => void {
  const { cores, watchers } = registryOf(router);
  /** The stores whose new state is yet to be taken. A state may arrive row by row. */
  const given = new Set<StoreCore>();
  let isFollowing = true;

  function commit(keep: () => void): void {
    const run = () => isFollowing && keep();
    // A rollback drops the effects queued in its transaction. Behind other effects, this keeps its turn.
    if (canRollBack() || effects.length) enqueue(effects, { run });
    else run();
  }

  function takeStates(): void {
    const due = [...given];
    given.clear();
    for (const core of due) commit(historian.state(core));
  }

  const reader: Reader = {
    read(change) {
      const core = change.store as StoreCore;
      if (!GIVEN.includes(change.origin) || given.has(core)) return;
      given.add(core);
      onRollback(() => given.delete(core));
      // Among the waits, which run once the stores have settled.
      enqueue(waits, { run: takeStates });
    },
  };

  function join(core: StoreCore): void {
    follow(core, reader);
    given.add(core);
    if (!router.startedAt) takeStates();
  }

  for (const core of initializedStores(router)) follow(core, reader);
  watchers.add(join);
  const stopObserving = observe(router, (step, action, receiver) => {
    if (receiver || origin === 'tool') return step();
    takeStates();
    step();
    commit(historian.action(action));
    takeStates();
  });

  return () => {
    takeStates();
    isFollowing = false;
    watchers.delete(join);
    for (const core of cores) unfollow(core, reader);
    stopObserving();
  };
}
