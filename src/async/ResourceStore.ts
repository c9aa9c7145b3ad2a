import type { Action, Untyped } from '../dispatch/actions';
import type { Dispatcher } from '../dispatch/Dispatcher';
import { expectAtLeast, expectFunction, refuse } from '../dispatch/errors';
import { INTERNAL } from '../dispatch/internal';
import { hold } from '../dispatch/queue';
import { expectOverride } from '../stores/ReduceStore';
import { registryOf, routerOf } from '../stores/registry';
import { type Handlers, Store } from '../stores/Store';
import { callAndIgnoreResult } from '../stores/StoreCore';
import { type Resource, ResourceCache } from './ResourceCache';
import type { TaskContext } from './task';

type AnyResourceStore = ResourceStore<unknown, unknown, Untyped>;

const cacheOf = <T, Id>(store: ResourceStore<T, Id, Untyped>) => ResourceCache.of<T, Id>(store[INTERNAL].initialize())!;

/** What its action types start with. Two stores of one name must not hear each other's responses. */
function actionPrefix(dispatcher: Dispatcher<Untyped>, name: string): string {
  const taken = new Set([...registryOf(routerOf(dispatcher)).cores].map((core) => ResourceCache.of(core)?.name));
  let prefix = name;
  for (let n = 2; taken.has(prefix); n++) prefix = `${name}#${n}`;
  return prefix;
}

function withOwnHandlers(prefix: string, handlers: Untyped = {}): Untyped {
  const own: Record<string, (cache: ResourceCache<unknown, unknown>, action: Untyped) => void> = {
    START: (cache, { args }) => cache.onStart(args[0]),
    SUCCESS: (cache, { args, result }) => cache.onSuccess(args[0], result),
    FAILURE: (cache, { args, error }) => cache.onFailure(args[0], error),
    CANCEL: (cache, { args }) => cache.onCancel(args[0]),
    INVALIDATE: (cache, { ids }) => ids.forEach((id: unknown) => cache.onInvalidate(id)),
    EVICT: (cache, { ids }) => ids.forEach((id: unknown) => cache.remove(id)),
  };
  if (typeof handlers !== 'object' || !handlers) refuse(`${prefix}'s handlers`, 'an object', handlers);
  const all = { ...handlers };
  for (const [suffix, handle] of Object.entries(own)) {
    const type = `${prefix}_${suffix}`;
    const theirs = handlers[type];
    if (type in handlers) expectFunction(theirs, `The handler for ${type}`);
    all[type] = function (this: AnyResourceStore, action: unknown) {
      handle(cacheOf(this), action);
      theirs?.call(this, action);
    };
  }
  return all;
}

/**
 * Caches remote reads by id. What a handler of your own returns is ignored.
 *
 * @example
 * class ProfileStore extends ResourceStore<Profile> {
 *   static displayName = 'ProfileStore';
 *   static maxAge = 60_000;
 *   load(id: string, { env, signal }: TaskContext) { return env.api.profile(id, signal); }
 * }
 */
export abstract class ResourceStore<T, Id = string, A = Action> extends Store<A> {
  /** How many milliseconds data stays fresh. By default, for ever; with 0, each use fetches again. */
  declare static maxAge?: number;
  /** How many entries are kept; 1,000 by default. The least recently used go first, never one in use. */
  declare static maxEntries?: number;

  constructor(dispatcher: Dispatcher<A>, handlers?: Handlers<A, ResourceStore<T, Id, A>>) {
    const { displayName, name, maxAge = Infinity, maxEntries = 1000 } = new.target;
    const prefix = actionPrefix(dispatcher, displayName || name || 'ResourceStore');
    expectAtLeast(maxAge, 0, `${prefix}.maxAge`);
    expectAtLeast(maxEntries, 1, `${prefix}.maxEntries`);
    super(dispatcher, withOwnHandlers(prefix, handlers));
    const core = this[INTERNAL];
    core.call = callAndIgnoreResult;
    const load = (id: Id, context: TaskContext) => (this.load ? this.load(id, context) : expectOverride(core, 'load'));
    new ResourceCache<T, Id>(core, prefix, { maxAge, maxEntries, load });
  }

  /** Gets one value from wherever it lives. `context` is a task's. */
  abstract load(id: Id, context: TaskContext): T | PromiseLike<T>;

  /** The state of one value: the same object until it changes. It fetches nothing. */
  read(id: Id): Resource<T> {
    return cacheOf(this).read(id);
  }

  /** The data: from the cache if it is fresh, else from the request in flight or a new one. */
  fetch(id: Id): Promise<T> {
    return cacheOf(this).fetch(id);
  }

  /** Makes one value, or all, stale. What is on screen is fetched again, and keeps its old data meanwhile. */
  invalidate(id?: Id): void {
    cacheOf(this).invalidate(id);
  }

  /** The entries as `[id, { status, data, error }]` pairs. */
  override dehydrate(): [Id, Resource<T>][] {
    return cacheOf(this).dehydrate();
  }

  /** Replaces all entries. Their age counts from now. */
  override rehydrate(state: [Id, Resource<T>][]): void {
    hold(() => cacheOf(this).rehydrate(state));
  }
}
