import type { Untyped } from '../dispatch/actions';
import { type Dispatcher, dispatcher as singleton } from '../dispatch/Dispatcher';
import { hold } from '../dispatch/queue';
import { attempt } from '../dispatch/thrown';
import { registryOf, routerOf } from './registry';
import type { StoreCore } from './StoreCore';

/** Unset in a bundle that leaves `initialized` out. */
let announceInitialized: ((done: true) => void) | undefined;

/** Resolves once `initialize()` has run on the singleton, and its persisted stores have loaded. */
export const initialized: Promise<true> = /* @__PURE__ */ new Promise((resolve) => {
  announceInitialized = resolve;
});

/** What `initialized` waits for, from the stores whose first state is still on its way. */
export const loading = /* @__PURE__ */ new WeakMap<StoreCore, Promise<unknown>>();

/** For each of those stores, the work that is to be done again, in order, on top of the state that it loads. */
export const backlogs = /* @__PURE__ */ new WeakMap<StoreCore, (() => void)[]>();

/** Initializes all the stores of a dispatcher that have not initialized yet. */
export function initialize(dispatcher: Dispatcher<Untyped> = singleton): void {
  const { cores } = registryOf(routerOf(dispatcher));
  hold(() => {
    for (const core of cores) attempt(() => core.initialize());
    if (dispatcher !== singleton) return;
    void Promise.all([...cores].map((core) => loading.get(core))).then(() => announceInitialized?.(true));
  });
}

export function destroyStore(core: StoreCore): void {
  try {
    if (core.onDestroy) core.onDestroy();
    else core.store.destroy();
  } finally {
    // An override may throw, or forget `super.destroy()`.
    core.destroy();
  }
}

/** Destroys all the stores of a dispatcher. The dispatcher itself still works. */
export function destroy(dispatcher: Dispatcher<Untyped> = singleton): void {
  const { cores } = registryOf(routerOf(dispatcher));
  hold(() => {
    for (const core of [...cores]) attempt(() => destroyStore(core));
  });
}
