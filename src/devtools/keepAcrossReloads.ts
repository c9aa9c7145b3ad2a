import type { Untyped } from '../dispatch/actions';
import { reportTo } from '../dispatch/errors';
import { follow } from '../journal/change';
import { destroyStore } from '../stores/lifecycle';
import { expectStore, withConfirmedState } from '../stores/registry';
import { restore } from '../stores/restore';
import type { AnyStore } from '../stores/Store';
import type { StoreCore } from '../stores/StoreCore';
import { syncsOf } from '../stores/sync';

/** The part of Vite's `import.meta.hot`, or webpack's `import.meta.webpackHot`, that is used. */
export interface HotContext {
  /** What the module's last run left. */
  readonly data?: Untyped;
  /** Takes a function to call before the module runs again. */
  dispose(callback: (data: Untyped) => void): void;
}

/** The stores of each run of a module, in order. Each run has a hot context of its own. */
const runs = /* @__PURE__ */ new WeakMap<HotContext, { before: StoreCore[]; now: StoreCore[] }>();

function runOf(hot: HotContext) {
  let run = runs.get(hot);
  if (!run) {
    const now: StoreCore[] = [];
    const before: StoreCore[] = hot.data?.millraceStores ?? [];
    runs.set(hot, (run = { before, now }));
    // Those that the edit renamed or removed, once the module has finished running.
    if (before.length)
      setTimeout(() => before.splice(0).forEach((old) => old.isDestroyed || now.includes(old) || destroyStore(old)));
    // Vite keeps `data`, but calls `dispose` only on a module that accepts the update. webpack needs `dispose`.
    if (hot.data) hot.data.millraceStores = now;
    hot.dispose((data) => data && (data.millraceStores = now));
  }
  return run;
}

/** Stores that outlive the reload follow the new one in its place. */
function handOver(old: StoreCore, core: StoreCore): void {
  for (const sync of [...core.registry.cores].flatMap(syncsOf)) {
    const { sources } = sync;
    if (!sources.includes(old)) continue;
    sources[sources.indexOf(old)] = core;
    follow(core, sync);
  }
  for (const { after } of core.router.receivers.values()) if (after?.delete(old)) after.add(core);
}

/**
 * Call it beside a store that a module creates. When the module is hot-reloaded, the new store takes
 * the old one's state, and the old one is destroyed. Without `hot` it does nothing. Returns the store.
 *
 * @example
 * export const todos = keepAcrossReloads(new TodoStore(dispatcher), import.meta.hot);
 */
export function keepAcrossReloads<S extends AnyStore>(store: S, hot: HotContext | undefined): S {
  const core = expectStore(store, 'What keepAcrossReloads keeps');
  if (!hot) return store;
  const { before, now } = runOf(hot);
  now.push(core);
  const old = before.find((other) => !other.isDestroyed && !now.includes(other) && other.name() === core.name());
  if (!old) return store;

  const state =
    old.hasProtocol() && core.hasProtocol()
      ? [withConfirmedState(old.registry, () => old.initialize().wholeState())]
      : undefined;
  handOver(old, core);
  destroyStore(old);
  try {
    if (state) restore([[core, state[0]]], 'reload');
  } catch (error) {
    reportTo(undefined, error);
  }
  return store;
}
