import type { Untyped } from '../dispatch/actions';
import type { Dispatcher } from '../dispatch/Dispatcher';
import { fail, refuse } from '../dispatch/errors';
import { INTERNAL } from '../dispatch/internal';
import { attempt, hold, permanently } from '../dispatch/queue';
import type { Router } from '../dispatch/Router';
import type { StoreClass } from './source';
import type { AnyStore } from './Store';
import type { StoreCore } from './StoreCore';

/** The stores of one dispatcher. It hangs on the dispatcher, so the two are collected together. */
export interface Registry {
  readonly cores: Set<StoreCore>;
  readonly uninitialized: StoreCore[];
  /** The first live instance of each class. */
  readonly byClass: Map<unknown, StoreCore>;
  /** Told of each store that has initialized, or has been given state by the library. */
  readonly watchers: Set<(core: StoreCore, event: 'initialized' | 'restored') => void>;
  /** How many stores have been destroyed. What was resolved at another count may be out of date. */
  destroyed: number;
  /** Throws if this dispatcher's scope is disposed. */
  expectLive(): void;
  /** In a browser: the router of the stores as the server sent them. */
  serverCopy?: () => Router;
  /** On such a copy: the router that it is a copy of. */
  original?: Router;
  /** Set while developer tools rewrite history, which is never saved. */
  travelling?: boolean;
}

export function routerOf(dispatcher: Dispatcher<Untyped>): Router {
  const router = dispatcher && dispatcher[INTERNAL];
  return router && router.receivers ? router : refuse('The dispatcher', 'a Dispatcher', dispatcher);
}

/** The internals of an argument that must be a store. */
export function expectStore(store: AnyStore, what: string): StoreCore {
  const core = store?.[INTERNAL];
  return core?.registry ? core : refuse(what, 'a store', store);
}

export function registryOf(router: Router): Registry {
  return (router.registry ||= {
    cores: new Set(),
    uninitialized: [],
    byClass: new Map(),
    watchers: new Set(),
    destroyed: 0,
    expectLive() {},
  }) as Registry;
}

/** Lists a new store, and sees that it initializes before the next action, or in a microtask. */
export function enlist(core: StoreCore): void {
  const { router, registry, store } = core;
  registry.cores.add(core);
  if (!registry.byClass.has(store.constructor)) registry.byClass.set(store.constructor, core);
  registry.uninitialized.push(core);
  if (router.setUp) return;
  // Bound, since V8 puts a function that is written straight into a property in its old generation,
  // where it keeps a whole scope from being collected young. The request benchmark needs this.
  router.setUp = initializeAll.bind(undefined, router);
  void Promise.resolve(router.setUp).then(hold);
}

function initializeAll(router: Router): void {
  const { uninitialized } = registryOf(router);
  // One at a time, so that if an `initialize` dispatches, that action finishes the list first.
  for (let core; (core = uninitialized.shift());) if (!core.isInitialized) attempt(core.initialize.bind(core));
  router.setUp = undefined;
}

/** A dispatcher's stores, each initialized. */
export function initializedStores(router: Router): Set<StoreCore> {
  const { cores } = registryOf(router);
  for (const core of cores) core.initialize();
  return cores;
}

/** The dispatcher's instance of a class, built on first use. */
export function instanceOf(router: Router, Class: StoreClass): StoreCore {
  const registry = registryOf(router);
  registry.expectLive();
  // The first instance may have been destroyed while another lives.
  if (registry.destroyed && !registry.byClass.has(Class)) {
    for (const other of [...registry.cores].reverse())
      if (other.store.constructor === Class) registry.byClass.set(Class, other);
  }
  const core = registry.byClass.get(Class) || (permanently(() => new Class(router.dispatcher)) as AnyStore)[INTERNAL];
  if (core.router !== router) {
    core.destroy();
    fail('BAD_ARGUMENT', `${core.name()} must pass its constructor's dispatcher to super().`);
  }
  core.isCopyable = true;
  return core.initialize();
}
