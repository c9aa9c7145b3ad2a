import type { Untyped } from '../dispatch/actions';
import { RESOLVE } from '../dispatch/internal';
import { handOver } from '../stores/handOver';
import { formerClasses, leaveToApp } from '../stores/hotReload';
import { destroyStore } from '../stores/lifecycle';
import { expectStore } from '../stores/registry';
import type { StoreClass } from '../stores/source';
import type { AnyStore } from '../stores/Store';
import type { StoreCore } from '../stores/StoreCore';

/** The part of Vite's `import.meta.hot`, or webpack's `import.meta.webpackHot`, that is used. */
export interface HotContext {
  /** What the module's last run left. */
  readonly data?: Untyped;
  /** Takes a function to call before the module runs again. */
  dispose(callback: (data: Untyped) => void): void;
}

/** What one run of a module keeps, in order. */
interface Kept {
  stores: StoreCore[];
  classes: StoreClass[];
}

/** Each run has a hot context of its own. */
const runs = /* @__PURE__ */ new WeakMap<HotContext, { before: Kept; now: Kept }>();

function runOf(hot: HotContext) {
  let run = runs.get(hot);
  if (!run) {
    const now: Kept = { stores: [], classes: [] };
    const before: Kept = hot.data?.millraceStores ?? { stores: [], classes: [] };
    runs.set(hot, (run = { before, now }));
    // Those that the edit renamed or removed, once the module has finished running.
    const isGone = (old: StoreCore) => !old.isDestroyed && !now.stores.includes(old);
    if (before.stores.length) setTimeout(() => before.stores.splice(0).filter(isGone).forEach(destroyStore));
    // Vite keeps `data`, but calls `dispose` only on a module that accepts the update. webpack needs `dispose`.
    if (hot.data) hot.data.millraceStores = now;
    hot.dispose((data) => data && (data.millraceStores = now));
  }
  return run;
}

function keepStore(core: StoreCore, hot: HotContext): void {
  const { before, now } = runOf(hot);
  now.stores.push(core);
  leaveToApp(core);
  const old = before.stores.find(
    (each) => !each.isDestroyed && !now.stores.includes(each) && each.name() === core.name(),
  );
  if (!old) return;
  handOver(old, core);
  core.initialize();
}

function keepClass(Class: StoreClass, hot: HotContext): void {
  const { before, now } = runOf(hot);
  now.classes.push(Class);
  const nameOf = (each: StoreClass & { displayName?: string }) => each.displayName || each.name;
  const old = before.classes.find((each) => each !== Class && nameOf(each) === nameOf(Class));
  // A scope may not have built the class between two edits.
  if (old) formerClasses.set(Class, [old, ...(formerClasses.get(old) ?? [])]);
}

/**
 * Call it beside a store that a module creates, or a store class that scopes build. When the module is
 * hot-reloaded, the new store takes the old one's state, and the old one is destroyed. Under Vite that
 * mostly happens without it. Without `hot` it does nothing. Returns its first argument.
 *
 * @example
 * export const todos = keepAcrossReloads(new TodoStore(dispatcher), import.meta.webpackHot);
 */
export function keepAcrossReloads<S extends AnyStore | StoreClass>(store: S, hot: HotContext | undefined): S {
  const core =
    typeof store === 'function' && RESOLVE in store
      ? undefined
      : expectStore(store as AnyStore, 'What keepAcrossReloads keeps');
  if (hot && core) keepStore(core, hot);
  else if (hot) keepClass(store as StoreClass, hot);
  return store;
}
