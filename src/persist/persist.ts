import type { Untyped } from '../dispatch/actions';
import { fail, refuse } from '../dispatch/errors';
import { INTERNAL } from '../dispatch/internal';
import { copy, isPlainObject } from '../stores/plain';
import type { AnyStore } from '../stores/Store';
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

/**
 * Loads a store from storage, and saves each change. The store needs `dehydrate` and `rehydrate`,
 * as ReduceStore and EntityStore have.
 *
 * @example
 * const { ready } = persist(todos, { key: 'todos', migrations: [addDueDates] });
 */
export function persist(store: AnyStore, options: PersistOptions): Persistence {
  const core = store?.[INTERNAL];
  if (!core?.registry) refuse('What persist saves', 'a store', store);
  if (!core.hasProtocol()) fail('NOT_IMPLEMENTED', `${core.name()} needs dehydrate() and rehydrate() to be persisted.`);
  if (core.initialize().saving) fail('BAD_ARGUMENT', `${core.name()} is persisted already. Call stop() on that first.`);

  const read = () => core.store.dehydrate!();
  const start = copy((core.defaults ||= [read()])[0]);
  const { getInitialState, getState } = core.store as Untyped;
  // A ReduceStore knows its defaults, even if it has changed by now. Others may write to theirs, so each use is a copy.
  const defaults =
    getInitialState && getState?.call(store) === read() ? () => getInitialState.call(store) : () => copy(start);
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
