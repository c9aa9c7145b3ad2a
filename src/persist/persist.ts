import type { Untyped } from '../dispatch/actions';
import { DEV, warnOnce } from '../dispatch/development';
import { fail } from '../dispatch/errors';
import { copy, isPlainObject } from '../stores/plain';
import { expectStore } from '../stores/registry';
import type { AnyStore } from '../stores/Store';
import type { StoreCore } from '../stores/StoreCore';
import type { PersistOptions } from './options';
import { createSaver } from './savers';

/** What {@link persist} returns. */
export interface Persistence {
  /** Resolves once the first load has ended, however it went. */
  readonly ready: Promise<void>;
  /** Saves now. Resolves once the state is stored, and rejects if it could not be. */
  flush(): Promise<void>;
  /** Resets the store to its defaults, and deletes the key and its `.corrupt` copies. */
  clear(): Promise<void>;
  /** Saves what is unsaved, then stops saving and following other tabs. */
  stop(): void;
}

/** What a clear resets the store to. It must never be a user's data. */
function defaultsOf(core: StoreCore): () => unknown {
  const { store } = core;
  const { getInitialState, getState } = store as Untyped;
  const now = store.dehydrate!();
  if (getInitialState && getState?.call(store) === now) return () => getInitialState.call(store);
  const hasHandledActions = !core.defaults && core.reachedAt && core.lastChange;
  if (hasHandledActions && core.logsUndo()) return () => [];
  if (hasHandledActions && DEV && process.env.NODE_ENV !== 'production') {
    warnOnce(
      `${core.name()} changed before persist() was called, so clearing it goes back to that state. Call persist() first.`,
    );
  }
  const start = copy((core.defaults ||= [now])[0]);
  // The store may write to what it is given.
  return () => copy(start);
}

/**
 * Loads a store from storage, and saves each change. The store needs `dehydrate` and `rehydrate`,
 * as ReduceStore and EntityStore have.
 *
 * @example
 * const { ready } = persist(todos, { key: 'todos', migrations: [addDueDates] });
 */
export function persist(store: AnyStore, options: PersistOptions): Persistence {
  const core = expectStore(store, 'What persist saves');
  if (!core.hasProtocol()) fail('NOT_IMPLEMENTED', `${core.name()} needs dehydrate() and rehydrate() to be persisted.`);
  if (core.initialize().saving) fail('BAD_ARGUMENT', `${core.name()} is persisted already. Call stop() on that first.`);

  const read = () => core.store.dehydrate!();
  const defaults = defaultsOf(core);
  const saver = createSaver(core, options, {
    read,
    apply(saved) {
      const base = defaults();
      const state = isPlainObject(base) && isPlainObject(saved) ? { ...base, ...saved } : saved;
      core.store.rehydrate!(state === undefined ? base : state);
    },
  });
  saver.start();
  return { ready: saver.ready, flush: () => saver.flush(), clear: () => saver.clear(), stop: () => saver.stop() };
}
