/** `millrace/core`: everything that needs no React. */
export type { Action, ActionOf, Actions, ActionType } from './dispatch/actions';
export { Dispatcher, dispatcher } from './dispatch/Dispatcher';
export { Emitter } from './dispatch/Emitter';
export { type ErrorCode, MillraceError } from './dispatch/errors';

export { derive, type Derived } from './derive/derive';
export { deriveFamily } from './derive/deriveFamily';
export { EntityStore } from './entities/EntityStore';
export { createIndex, type Index } from './entities/createIndex';
export type { IndexList } from './entities/IndexList';
export type { IndexOptions } from './entities/indexOptions';
export type { SortValue } from './entities/sortValue';
export { destroy, initialize, initialized } from './stores/lifecycle';
export { type Reducers, ReduceStore } from './stores/ReduceStore';
export type { Source, Sources, StoreClass, ValueOf, ValuesOf } from './stores/source';
export { type AnyStore, type Handlers, type Listenable, Store } from './stores/Store';

export type { Codec, Codecs } from './serialize/encoding';
export type { RehydrateOptions, ScopeState } from './scope/Hydration';
export { createScope, defaultScope, type Env, type Scope, type ScopeOptions } from './scope/Scope';
export { deserialize, serialize, type SerializeOptions } from './serialize/serialize';

export type { Resource } from './async/ResourceEntries';
export { ResourceStore } from './async/ResourceStore';
export {
  type Task,
  task,
  type TaskAction,
  type TaskActions,
  type TaskCall,
  type TaskContext,
  type TaskOptions,
} from './async/task';
export type { TaskStatus } from './async/TaskState';

export type { HistoryChange } from './history/History';
export { type HistoryOptions, HistoryStore } from './history/HistoryStore';

export { DeviceSettingsStore, OfflineCacheStore } from './persist/deviceStores';
export type { Migration } from './persist/format';
export { indexedDbStorage } from './persist/indexedDbStorage';
export type { PersistError, PersistOptions } from './persist/options';
export { persist, type Persistence } from './persist/persist';
export { PersistedStore } from './persist/PersistedStore';
export { type Snapshot, SnapshotStore } from './persist/SnapshotStore';
export { memoryStorage, type StateStorage } from './persist/storage';
