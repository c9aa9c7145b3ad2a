import { DEV, warnOnce } from '../dispatch/development';
import { fail } from '../dispatch/errors';
import { replayAction } from '../dispatch/replay';
import { attempt } from '../dispatch/thrown';
import { copy, isPlainObject, setOwn } from '../stores/plain';
import { initializedStores } from '../stores/registry';
import { restore } from '../stores/restore';
import type { StoreCore } from '../stores/StoreCore';
import { routerOfTarget, storesByName, type Target, travel } from './target';
import { followTimeline } from './timeline';

type Step = { action: unknown } | { stores: Record<string, unknown> };

/** What happened between `record` and `stop`. It is data, so it passes through `serialize`. */
export interface Recording {
  /** The layout of `steps`. */
  format: 1;
  /** Actions, and states that stores had at the start or were given without an action. */
  steps: Step[];
}

/**
 * Records actions, with the state that they started from.
 *
 * @example
 * const recorder = record(scope);
 * const text = serialize(recorder.stop());
 */
export function record(target: Target): { stop(): Recording } {
  const router = routerOfTarget(target);
  const steps: Step[] = [];
  const keep = (step: Step) => () => void steps.push(step);

  function statesOf(only?: StoreCore): Step {
    const stores = {};
    storesByName(router).forEach((core, name) => {
      if (core.hasProtocol() && (!only || core === only)) setOwn(stores, name, copy(core.store.dehydrate!()));
    });
    return { stores };
  }

  const stopFollowing = followTimeline(router, {
    action: (action) => keep({ action: copy(action) }),
    state: (core) => keep(statesOf(core)),
  });
  steps.push(statesOf());
  return {
    stop() {
      stopFollowing();
      return { format: 1, steps };
    },
  };
}

const isStep = (step: unknown) => isPlainObject(step) && ('action' in step || isPlainObject(step.stores));

/** Rebuilds the recorded state. Only handlers run: no interceptor, subscriber or task, and nothing is saved. */
export function replay(target: Target, recording: Recording): void {
  const router = routerOfTarget(target);
  if (
    recording?.format !== 1 ||
    !Array.isArray(recording.steps) ||
    recording.steps.findIndex((step) => !isStep(step)) >= 0
  ) {
    fail('BAD_STATE', 'replay takes what record(…).stop() returned. Pass text through deserialize() first.');
  }

  function give(states: Record<string, unknown>): void {
    const stores = storesByName(router);
    const takers = Object.keys(states).filter((name) => {
      if (stores.get(name)?.hasProtocol()) return true;
      if (DEV && process.env.NODE_ENV !== 'production') {
        warnOnce(
          `The recording has state for ${name}, which the target has not built. List its class in createScope({ stores }).`,
        );
      }
    });
    restore(
      takers.map((name) => [stores.get(name)!, states[name]]),
      'tool',
    );
  }

  initializedStores(router);
  travel(router, () => {
    for (const step of copy(recording.steps))
      attempt(() => ('action' in step ? replayAction(router, step.action) : give(step.stores)));
  });
}
