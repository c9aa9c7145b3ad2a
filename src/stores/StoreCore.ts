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
import type { Callback, Receiver, Router } from '../dispatch/Router';
import { Channel, KeyChannels, type Listener } from './Channel';
import { type Registry, registryOf } from './registry';
import type { Feed, Link } from './source';
import type { Store } from './Store';

/** What the rest of the library needs to know of a store's persistence. */
export interface Saving {
  readonly ready: Promise<void>;
  /** Whether the store holds what was loaded from storage, or has been saved to it. */
  readonly isStored: boolean;
  /** Sets unsaved state aside, before developer tools replace it. */
  beforeTravel(): void;
}

/** Lets a kind of store tell when each key changed, whether or not anyone listens to it. */
export interface KeyVersions {
  touch(key: unknown): void;
  changedAt(key: unknown): number;
}

/** A store's internals: the one record under its symbol. */
export class StoreCore<Instance = unknown> implements Feed<Instance> {
  readonly link: Link<Instance> = { feed: this };
  readonly registry: Registry;
  readonly receiver: Receiver;
  readonly whole = new Channel();
  /** Made for the first listener of a key. */
  keys: KeyChannels | undefined = undefined;
  /** When it last changed. A rollback takes this back, while versions only go forward. */
  lastChange = 0;
  /** Told at once of each change, before any listener: syncs and persistence. */
  followers: Set<() => void> | undefined = undefined;
  /** Run by `destroy`. */
  readonly cleanUps: (() => void)[] = [];
  /** False for kinds of store that mark their own changes. */
  marksAfterHandler = true;
  mustEmit: Callback | undefined = undefined;
  isInitialized = false;
  isDestroyed = false;
  /** Whether a scope has built or handed out this store, and so may build a second for hydration. */
  isCopyable = false;
  /** While the library gives it state, its syncs must not write over that. */
  isRestoring = false;

  /** What kinds of store fill in. */
  declare keyVersions?: KeyVersions;
  /** Whether its writes log their own undo steps, so that a transaction needs no snapshot. */
  declare logsUndo?: () => boolean;
  /** Its state as it was built, in the form that `rehydrate` takes. */
  declare defaults?: () => unknown;
  declare saving?: Saving;
  /** Stands in for `store.initialize()`. */
  declare onInitialize?: () => void;
  /** Stands in for `store.destroy()`. */
  declare onDestroy?: () => void;

  /** The time of the last change that had no key. */
  private everyKeyVersion = 0;
  /** The transaction that holds a snapshot of it. */
  private savedIn: unknown = undefined;
  private isUndoing = false;

  constructor(
    readonly store: Store<Untyped>,
    readonly router: Router,
    handlers: Untyped,
  ) {
    const registry = (this.registry = registryOf(router));
    registry.expectLive?.();
    this.receiver = router.add(typeof handlers === 'function' ? this.guard(handlers) : this.index(handlers), () =>
      this.name(),
    );
    registry.cores.add(this);
    if (!registry.byClass.has(store.constructor)) registry.byClass.set(store.constructor, this);
    const { setUp } = router;
    if (!setUp.length) void Promise.resolve().then(() => hold(() => setUp.splice(0).forEach(attempt)));
    setUp.push(() => this.initialize());
  }

  name(): string {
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

  hasChanged(): boolean {
    return this.lastChange > (this.router.startedAt || heardUpTo);
  }

  read(): Instance {
    return this.initialize().store as Instance;
  }

  changedAt(key: unknown): number {
    const { version } = this.initialize().whole;
    if (key === undefined) return version;
    // Nothing is kept for a key that nobody listens to, so any change may have been its own.
    const own = this.keyVersions?.changedAt(key) ?? this.keys?.byKey.get(key)?.version ?? version;
    return Math.max(own, this.everyKeyVersion);
  }

  listen(listener: Listener, key: unknown, since: number): void {
    if (this.isDestroyed) return;
    let channel = this.whole;
    if (key !== undefined) {
      const { byKey } = (this.keys ||= new KeyChannels());
      if (!byKey.has(key)) byKey.set(key, Object.assign(new Channel(), { version: channel.version }));
      channel = byKey.get(key)!;
    }
    channel.listen(listener, since);
  }

  unlisten(listener: Listener, key: unknown): void {
    const byKey = this.keys?.byKey;
    if (key === undefined) this.whole.remove(listener);
    else if (byKey?.get(key)?.remove(listener)) byKey.delete(key);
  }

  /** Records a change. Outside a dispatch, batch or transaction, listeners hear of it at once. */
  mark(key?: unknown): void {
    const channel = this.initialize().advance(key);
    if (this.isUndoing) return;
    const isUndoable = !!undoLog && this.rememberMark(key);
    this.lastChange = clock;
    suspects?.add(this.name());
    this.whole.announce(isUndoable);
    if (key === undefined) this.keys?.announce(isUndoable, this.keys.byKey.size);
    else channel?.announce(isUndoable);
    if (this.followers) for (const follower of this.followers) follower();
    if (!holds) finish(errors.length);
  }

  /** Call before running code that may write to the store, so that a transaction can undo it. */
  remember(): void {
    if (!undoLog || this.savedIn === undoLog || !this.hasProtocol() || this.logsUndo?.()) return;
    const state = this.store.dehydrate!();
    this.savedIn = undoLog;
    undoLog.push(() => {
      this.isUndoing = true;
      attempt(() => this.store.rehydrate!(state));
      this.isUndoing = false;
      this.advance(undefined);
    });
  }

  /** Runs store code, and marks the store unless the code returns `false` or marks it itself. */
  update(code: Callback, action?: unknown): void {
    if (undoLog) this.remember();
    const before = this.lastChange;
    const result = code.call(this.store, action);
    if (result !== false && this.marksAfterHandler && this.lastChange === before) this.mark();
  }

  destroy(): void {
    if (this.isDestroyed) return;
    const { registry, store } = this;
    hold(() => {
      this.cleanUps.splice(0).forEach(attempt);
      this.isDestroyed = this.isInitialized = true;
      this.router.remove(this.receiver);
      registry.cores.delete(this);
      registry.destroyed++;
      if (registry.byClass.get(store.constructor) === this) registry.byClass.delete(store.constructor);
      for (const channel of [this.whole, ...(this.keys?.byKey.values() ?? [])]) {
        for (const { listener } of channel.list()) channel.remove(listener);
      }
      this.keys = this.followers = undefined;
      EventEmitter.prototype.removeAllListeners.call(store);
    });
  }

  private runInitialize(): void {
    this.isInitialized = true;
    permanently(() => {
      if (this.onInitialize) this.onInitialize();
      else this.store.initialize();
      this.registry.watchers.forEach((watcher) => watcher(this, 'initialized'));
    });
  }

  /** Moves the versions that caches compare. Returns the key's channel, if it has one. */
  private advance(key: unknown): Channel | undefined {
    const now = (this.whole.version = tick());
    if (key === undefined) return void (this.everyKeyVersion = now);
    this.keyVersions?.touch(key);
    const channel = this.keys?.byKey.get(key);
    if (channel) channel.version = now;
    return channel;
  }

  /** Returns whether a rollback can undo the change being marked. */
  private rememberMark(key: unknown): boolean {
    const { lastChange } = this;
    const isUndoable = this.savedIn === undoLog || !!this.logsUndo?.();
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

  private index(handlers: Untyped = {}): Map<unknown, Callback> {
    if (typeof handlers !== 'object' || !handlers) refuse(`${this.name()}'s handlers`, 'an object', handlers);
    const byType = new Map<unknown, Callback>();
    for (const type of Reflect.ownKeys(handlers)) {
      if (type === 'undefined') refuse(`Each action type in ${this.name()}'s handlers`, 'a string', undefined);
      const handler = handlers[type];
      if (typeof handler !== 'function') refuse(`${this.name()}'s handler for ${String(type)}`, 'a function', handler);
      byType.set(type, this.guard(handler));
    }
    return byType;
  }

  private guard(handler: Callback): Callback {
    return (action) => {
      this.initialize().update(handler, action);
      if (this.mustEmit?.(action) && this.hasChanged()) letThrough();
    };
  }
}
