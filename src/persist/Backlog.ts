import { observe, replaying } from '../dispatch/observe';
import { attempt, clock, undoLog } from '../dispatch/queue';
import { handlerOf, type Observer } from '../dispatch/Router';
import { copy } from '../stores/plain';
import { catchUp } from '../stores/restore';
import type { StoreCore } from '../stores/StoreCore';

const MAX_ACTIONS = 1e6;

/** The actions that a store handles while its saved state is on its way, to be applied again on top of it. */
export class Backlog {
  /** Set once there were too many to keep. */
  hasOverflowed = false;
  /** Set once the store has been given a whole state that is newer than the one on its way. */
  isSuperseded = false;
  readonly stop: () => void;
  private readonly actions: unknown[] = [];
  private readonly startedAt = clock;

  constructor(private readonly core: StoreCore) {
    this.stop = observe(core.router, (step, action, receiver) => {
      if (receiver !== core || core.registry.travelling) return step();
      // A copy, since the store may keep parts of the action and write to them.
      this.actions.push(copy(action));
      undoLog?.push(() => this.actions.pop());
      if (this.actions.length > MAX_ACTIONS) {
        this.hasOverflowed = true;
        this.actions.length = 0;
        this.stop();
      }
      step();
    });
  }

  /**
   * Runs this store's handlers alone: the other stores, and every side effect, have had their turn.
   * Returns whether that changed the store.
   */
  replay(): boolean {
    const { core } = this;
    const { router } = core;
    const { lastChange } = core;
    // It never takes the step, so neither another receiver nor another observer sees the action.
    const divert: Observer = (_step, action, receiver) => receiver || core.handle(handlerOf(core, action)!, action);
    const stopDiverting = observe(router, divert, true);
    replaying(router, () => this.actions.forEach((action) => attempt(() => router.dispatch(action))));
    stopDiverting();
    catchUp(core, (source) => source.lastChange > this.startedAt);
    if (core.lastChange === lastChange) return false;
    core.registry.watchers.forEach((watcher) => watcher(core, 'restored'));
    return true;
  }
}
