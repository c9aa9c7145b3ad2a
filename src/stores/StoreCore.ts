import { EventEmitter } from 'eventemitter3';
import type { Untyped } from '../dispatch/actions';
import { DEV, warnOnce } from '../dispatch/development';
import { letThrough } from '../dispatch/Emitter';
import { refuse } from '../dispatch/errors';
import {
  attempt,
  clock,
  errors,
  finish,
  heardUpTo,
  hold,
  holds,
  permanently,
  suspects,
  tick,
  undoLog,
} from '../dispatch/queue';
import { remove, removeFrom } from '../dispatch/Roster';
import { type Callback, EVERY_ACTION, Receiver, type Router } from '../dispatch/Router';
import { Channel, WATCHERS_ONLY } from './Channel';
import { enlist, type Registry, registryOf } from './registry';
import type { Feed, Link } from './source';
import type { Store } from './Store';

/** What the rest of the library needs to know of a store's persistence. */
export interface Saving {
  readonly ready: Promise<void>;
  /** Whether the store holds what its user has saved, or is about to. */
  readonly hasOwnState: boolean;
  /** Sets unsaved state aside, before developer tools replace it. */
  beforeTravel(): void;
}

/** Lets a kind of store tell when each key changed, whether or not anyone listens to it. */
export interface KeyVersions {
  touch(key: unknown): void;
  changedAt(key: unknown): number;
}

const callAsMethod = (core: StoreCore, code: Callback, action: unknown): unknown => code.call(core.store, action);

/** For kinds of store that mark their own changes. */
export const callAndIgnoreResult: typeof callAsMethod = (core, code, action) => (code.call(core.store, action), false);

/** A store's internals: the one record under its symbol. */
export class StoreCore<Instance = unknown> extends Receiver implements Feed<Instance> {
  // What every action reads comes first, to share cache lines: the benchmark of 2,000 stores needs it.
  isInitialized = false;
  /** Calls a handler, and returns `false` unless the store is then to be marked. Kinds of store replace it. */
  call = callAsMethod;
  /** When it last changed. A rollback takes this back, while versions only go forward. */
  lastChange = 0;
  /** The time of the last change, or of the rollback that undid it. */
  version = 0;
  /** The same, for changes that had no key. */
  private everyKeyVersion = 0;
  isUndoing = false;
  /** Saves looking up `undefined` among the channels. */
  private whole: Channel | undefined = undefined;
  /** Carries a change that has no key to the channel of every key. */
  private everyKey: Channel | undefined = undefined;
  /** Told at once of each change, before any listener: syncs and persistence. */
  followers: Set<() => void> | undefined = undefined;
  mustEmit: Callback | undefined = undefined;
  /** A ReduceStore's state. */
  state: unknown = undefined;

  /** By key, and under `undefined` for the whole store. Each lasts as long as it has listeners. */
  channels: Map<unknown, Channel> | undefined = undefined;
  readonly router: Router;
  readonly registry: Registry;
  readonly link: Link<Instance> = { feed: this };
  /** Run by `destroy`. */
  readonly cleanUps: (() => void)[] = [];
  /** Whether a scope has built or handed out this store, and so may build a second for hydration. */
  isCopyable = false;

  // The rest is set only on the stores that use it.
  declare keyVersions?: KeyVersions;
  declare isDestroyed?: boolean;
  /** While the library gives it state, its syncs must not write over that. */
  declare isRestoring?: boolean;
  /** What `dehydrate` gave before the store was first given state from a server, a storage or a tool. */
  declare defaults?: [state: unknown];
  /** When it was last rehydrated by a scope or a developer tool. */
  declare restoredAt?: number;
  declare saving?: Saving;
  /** Stands in for `store.initialize()`. */
  declare onInitialize?: () => void;
  /** Stands in for `store.destroy()`. */
  declare onDestroy?: () => void;
  /** The transaction that holds a snapshot of it. */
  declare private savedIn?: unknown;

  constructor(
    readonly store: Store<Untyped>,
    router: Router,
    handlers: Untyped,
  ) {
    super();
    this.router = router;
    this.registry = registryOf(router);
    this.registry.expectLive();
    this.index(handlers);
    router.add(this);
    enlist(this);
  }

  override name(): string {
    const Class = this.store.constructor as typeof Store;
    return this.store.displayName || Class.displayName || Class.name;
  }

  initialize(): this {
    if (!this.isInitialized) this.runInitialize();
    return this;
  }

  hasProtocol(): boolean {
    return !!(this.store.dehydrate && this.store.rehydrate);
  }

  /** Whether its writes log their own undo steps, so that a transaction needs no snapshot. EntityStore replaces it. */
  logsUndo(): boolean {
    return false;
  }

  hasChanged(): boolean {
    return this.lastChange > (this.router.startedAt || heardUpTo);
  }

  read(): Instance {
    return this.initialize().store as Instance;
  }

  changedAt(key: unknown): number {
    const { version, keyVersions, channels } = this.initialize();
    if (key === undefined) return version;
    // Nothing is kept for a key that nobody listens to, so any change may have been its own.
    const own = keyVersions ? keyVersions.changedAt(key) : ((channels && channels.get(key)) || this).version;
    return Math.max(own, this.everyKeyVersion);
  }

  open(key: unknown): Channel {
    const channels = (this.channels ||= new Map<unknown, Channel>());
    const channel = channels.get(key) || new Channel(this.version);
    if (this.isDestroyed) return channel;
    channels.set(key, channel);
    if (key === undefined) return (this.whole = channel);
    this.everyKey ||= new Channel(0).set(0, {
      hear: (changedAt, cause) =>
        [...channels.values()].forEach((each) => each === this.whole || each.hear(changedAt, cause)),
    });
    return channel;
  }

  unlisten(id: unknown, key: unknown): void {
    if (!this.channels) return;
    removeFrom(this.channels, key, id);
    this.whole = this.channels.get(undefined);
  }

  /** Records a change. Outside a dispatch, batch or transaction, listeners hear of it at once. */
  mark(key?: unknown, hasUndoStep = false): void {
    const channel = this.initialize().advance(key);
    if (this.isUndoing) return;
    const isUndoable = !!undoLog && this.rememberMark(key, hasUndoStep);
    this.lastChange = clock;
    if (suspects) suspects.add(this.name());
    if (this.whole) this.whole.announce(isUndoable);
    if (channel) channel.announce(isUndoable);
    if (this.followers) for (const follower of this.followers) follower();
    if (!holds) finish(errors.length);
  }

  /** Call before running code that may write to the store, so that a transaction can undo it. */
  remember(): void {
    if (!undoLog || this.savedIn === undoLog || !this.hasProtocol() || this.logsUndo()) return;
    const state = this.store.dehydrate!();
    this.savedIn = undoLog;
    undoLog.push(() => {
      if (this.store.dehydrate!() === state) return;
      this.isUndoing = true;
      attempt(() => this.store.rehydrate!(state));
      this.isUndoing = false;
      this.advance(undefined);
    });
  }

  /** Runs store code, and marks the store unless the code returns `false` or marks it itself. */
  update(code: Callback, action?: unknown, call = callAsMethod): void {
    if (undoLog) this.remember();
    const before = this.lastChange;
    let result;
    try {
      result = call(this, code, action);
    } catch (error) {
      if (call === callAsMethod) this.doubt();
      throw error;
    }
    if (result !== false && this.lastChange === before) this.mark(undefined, this.logsUndo());
  }

  override handle(handler: Callback, action: unknown): void {
    this.initialize().update(handler, action, this.call);
    if (this.mustEmit && this.mustEmit(action) && this.hasChanged()) letThrough();
  }

  destroy(): void {
    if (this.isDestroyed) return;
    const { registry, store } = this;
    hold(() => {
      this.cleanUps.splice(0).forEach(attempt);
      this.isDestroyed = this.isInitialized = true;
      this.router.remove(this);
      registry.cores.delete(this);
      registry.destroyed++;
      if (registry.byClass.get(store.constructor) === this) registry.byClass.delete(store.constructor);
      for (const channel of this.channels ? this.channels.values() : []) {
        // A watcher is one object in the channels of all its sources, and the others still need it.
        for (const id of channel.keys()) if (typeof id === 'function') remove(channel, id);
        channel.due = 0;
      }
      this.channels = this.whole = this.everyKey = undefined;
      this.followers = undefined;
      EventEmitter.prototype.removeAllListeners.call(store);
    });
  }

  /** Code that threw may have written first. Views and derived values look again, and act only on a difference. */
  private doubt(): void {
    for (const channel of [this.advance(undefined), this.whole]) {
      if (channel) channel.announce(!!undoLog && this.savedIn === undoLog, channel.due ? channel.cause : WATCHERS_ONLY);
    }
  }

  private runInitialize(): void {
    this.isInitialized = true;
    if (undoLog) return permanently(() => this.runInitialize());
    if (this.onInitialize) this.onInitialize();
    else this.store.initialize();
    for (const watcher of this.registry.watchers) watcher(this, 'initialized');
  }

  /** Moves the versions that caches compare. Returns the channel that reaches the listeners of the key, or of all keys. */
  private advance(key: unknown): Channel | undefined {
    this.version = tick();
    if (key === undefined) {
      this.everyKeyVersion = clock;
      return this.everyKey;
    }
    if (this.keyVersions) this.keyVersions.touch(key);
    const channel = this.channels && this.channels.get(key);
    if (channel) channel.version = clock;
    return channel;
  }

  /** Returns whether a rollback can undo the change being marked. */
  private rememberMark(key: unknown, hasUndoStep: boolean): boolean {
    const { lastChange } = this;
    const isUndoable = hasUndoStep || this.savedIn === undoLog;
    if (isUndoable) {
      undoLog!.push(() => {
        this.lastChange = lastChange;
        this.advance(key);
      });
    } else if (DEV && process.env.NODE_ENV !== 'production') {
      undoLog!.push(() =>
        warnOnce(
          `${this.name()} kept its change when a transaction rolled back. Give it dehydrate() and rehydrate(), and change it only in handlers.`,
        ),
      );
    }
    return isUndoable;
  }

  private index(handlers: Untyped = {}): void {
    if (typeof handlers === 'function') return void this.route(EVERY_ACTION, handlers);
    if (typeof handlers !== 'object' || !handlers) refuse(`${this.name()}'s handlers`, 'an object', handlers);
    for (const type of Reflect.ownKeys(handlers)) {
      const handler = handlers[type];
      if (type === 'undefined') refuse(`Each action type in ${this.name()}'s handlers`, 'a string', undefined);
      // Such as what a module namespace has besides its exports.
      if (typeof handler !== 'function' && !{}.propertyIsEnumerable.call(handlers, type)) continue;
      if (typeof handler !== 'function') refuse(`${this.name()}'s handler for ${String(type)}`, 'a function', handler);
      this.route(type, handler);
    }
  }
}
