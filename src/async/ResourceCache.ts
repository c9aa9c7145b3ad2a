import type { Untyped } from '../dispatch/actions';
import { fail, refuse, reportTo } from '../dispatch/errors';
import { INTERNAL } from '../dispatch/internal';
import { enqueue, waits } from '../dispatch/queue';
import { origin } from '../journal/origin';
import type { StoreCore } from '../stores/StoreCore';
import { type Scope, scopeOfRouter } from '../scope/Scope';
import { abortError, hasEnded, runsTasks } from './Call';
import { type Deferred, deferred } from './deferred';
import { type Task, task, type TaskCall, type TaskContext } from './task';

/** One remote value. During a refetch, and after one fails, `data` is the last that was loaded. */
export type Resource<T> =
  | { readonly status: 'idle'; readonly data: undefined; readonly error: undefined }
  | { readonly status: 'pending'; readonly data: T | undefined; readonly error: undefined }
  | { readonly status: 'done'; readonly data: T; readonly error: undefined }
  | { readonly status: 'failed'; readonly data: T | undefined; readonly error: unknown };

interface Entry<T> {
  resource: Resource<T>;
  /** When its data came; `undefined` if it has none. */
  loadedAt: number | undefined;
  isInvalid: boolean;
  /** Loaded for a view that has not left the screen yet, which must not load it again however old it is. */
  isPreloaded: boolean;
}

interface Flight<T> extends Deferred<T> {
  call?: TaskCall<T>;
  isSuperseded?: boolean;
}

export interface Policy<T, Id> {
  maxAge: number;
  maxEntries: number;
  load(id: Id, context: TaskContext): T | PromiseLike<T>;
}

const IDLE = { status: 'idle', data: undefined, error: undefined } as const;
/** A suspended render holds no subscription, so what it waits for is kept from eviction by time. */
const SUSPENSE_GRACE_MS = 10_000;
/** How long data that was loaded for a view counts as new to that view, whatever `maxAge` is. */
const PRELOAD_GRACE_MS = 60_000;

const caches = /* @__PURE__ */ new WeakMap<StoreCore, ResourceCache<Untyped, Untyped>>();

/** A ResourceStore's internals. Entries change only in the `on…` methods, which are its handlers. */
export class ResourceCache<T, Id> {
  private readonly entries = new Map<Id, Entry<T>>();
  private readonly byLastUse = new Set<Id>();
  private readonly flights = new Map<Id, Flight<T>>();
  private readonly suspendedUntil = new Map<Id, number>();
  private readonly scope: Scope;
  private readonly load: Task<string, [Id], Untyped>;

  constructor(
    private readonly core: StoreCore,
    readonly name: string,
    private readonly policy: Policy<T, Id>,
  ) {
    this.scope = scopeOfRouter(core.router);
    this.load = task(name, (context, id: Id) => policy.load(id, context), { concurrency: 'latest', key: (id) => id });
    caches.set(core, this);
    core.cleanUps.push(() => this.flights.forEach((flight) => flight.call?.abort()));
  }

  static of<T, Id>(core: StoreCore): ResourceCache<T, Id> | undefined {
    return caches.get(core);
  }

  read(id: Id): Resource<T> {
    this.core.initialize();
    return this.entries.get(id)?.resource ?? IDLE;
  }

  fetch(id: Id): Promise<T> {
    if (id === undefined) refuse(`An id of ${this.name}`, 'defined', id);
    const { status, data } = this.read(id);
    this.use(id);
    const flight = this.flightOf(id);
    if (flight) return flight.promise;
    const entry = this.entries.get(id);
    const isFresh = status === 'done' && !entry!.isInvalid && Date.now() - entry!.loadedAt! < this.policy.maxAge;
    return isFresh ? Promise.resolve(data) : this.request(id);
  }

  invalidate(id?: Id): void {
    const { dispatcher } = this.scope;
    dispatcher.wait(() => {
      const ids = id === undefined ? [...new Set([...this.entries.keys(), ...this.flights.keys()])] : [id];
      const wanted = ids.filter((each) => this.isWanted(each));
      try {
        dispatcher.dispatch({ type: `${this.name}_INVALIDATE`, ids } as Untyped);
      } finally {
        for (const each of wanted) void this.request(each);
      }
    });
  }

  /** A view has mounted. Returns what to call when it leaves. */
  show(id: Id): () => void {
    const entry = this.entries.get(id);
    this.suspendedUntil.delete(id);
    if (!entry?.isPreloaded || entry.isInvalid || Date.now() - entry.loadedAt! > PRELOAD_GRACE_MS) void this.fetch(id);
    return () => {
      this.use(id);
      // Later, since StrictMode unmounts a view and mounts it again at once.
      void Promise.resolve().then(() => {
        const left = this.entries.get(id);
        if (left && !this.isOnScreen(id)) left.isPreloaded = false;
      });
    };
  }

  /** What a render that needs `id` throws. The request starts just after it, since a render must not dispatch. */
  suspend(id: Id): Promise<void> {
    const hold = () => void this.suspendedUntil.set(id, Date.now() + SUSPENSE_GRACE_MS);
    return Promise.resolve().then(() => {
      hold();
      return this.fetch(id).then(hold, hold);
    });
  }

  onStart(id: Id): void {
    this.put(id, { status: 'pending', data: this.read(id).data, error: undefined });
  }

  onSuccess(id: Id, data: T): void {
    const entry = this.put(id, { status: 'done', data, error: undefined });
    entry.loadedAt = Date.now();
    entry.isInvalid = false;
    entry.isPreloaded = this.suspendedUntil.has(id);
  }

  onFailure(id: Id, error: unknown): void {
    this.put(id, { status: 'failed', data: this.read(id).data, error }).isPreloaded = false;
  }

  onCancel(id: Id): void {
    const entry = this.entries.get(id);
    if (entry?.loadedAt === undefined) return this.remove(id);
    this.put(id, { status: 'done', data: entry.resource.data as T, error: undefined });
  }

  onInvalidate(id: Id): void {
    const entry = this.entries.get(id);
    if (!entry) return;
    entry.isInvalid = true;
    // So that a suspending view tries again, and doesn't throw the old error.
    if (entry.resource.status === 'failed') this.onCancel(id);
  }

  remove(id: Id): void {
    this.byLastUse.delete(id);
    this.suspendedUntil.delete(id);
    if (this.entries.delete(id)) this.core.mark(id);
  }

  dehydrate(): [Id, Resource<T>][] {
    return [...this.entries].map(([id, entry]) => [id, entry.resource]);
  }

  rehydrate(state: unknown): void {
    const isEntry = (pair: Untyped) =>
      Array.isArray(pair) && pair[0] !== undefined && ['pending', 'done', 'failed'].includes(pair[1]?.status);
    if (!Array.isArray(state) || state.findIndex((pair) => !isEntry(pair)) >= 0) {
      fail('BAD_STATE', `${this.name} takes its state as an array of [id, { status, data, error }] pairs.`);
    }
    const next = new Map<Id, Resource<T>>(state);
    const dropped = [...this.entries.keys()].filter((id) => !next.has(id));
    for (const id of dropped) this.remove(id);
    // As at a logout: views would be left idle, and the last user's responses would still arrive.
    if (origin !== 'rollback' && runsTasks(this.scope)) {
      const reload = (id: Id) => this.read(id).status !== 'done' && this.isWanted(id) && this.request(id);
      enqueue(waits, { run: () => dropped.forEach(reload) });
    }
    next.forEach((resource, id) => {
      if (this.entries.get(id)?.resource === resource) return;
      const entry = this.put(id, resource);
      entry.isPreloaded = resource.status === 'done';
      entry.loadedAt = entry.isPreloaded || resource.data !== undefined ? Date.now() : undefined;
    });
  }

  private put(id: Id, resource: Resource<T>): Entry<T> {
    const entry = this.entries.get(id) ?? { resource, loadedAt: undefined, isInvalid: false, isPreloaded: false };
    entry.resource = resource;
    this.entries.set(id, entry);
    this.use(id);
    this.core.mark(id);
    return entry;
  }

  private use(id: Id): void {
    this.byLastUse.delete(id);
    if (this.entries.has(id)) this.byLastUse.add(id);
  }

  private isOnScreen(id: Id): boolean {
    return !!this.core.channels?.has(id);
  }

  /** Starts a request. Those who wait for an older one get this one's outcome. */
  private request(id: Id): Promise<T> {
    const older = this.flightOf(id);
    const flight: Flight<T> = { ...(older ?? deferred<T>()), call: undefined };
    if (!runsTasks(this.scope) || this.core.isDestroyed) {
      if (!older) flight.reject(abortError(this.name));
      return flight.promise;
    }
    if (older) older.isSuperseded = true;
    this.flights.set(id, flight);
    const land = (settle: (outcome: Untyped) => void) => (outcome: unknown) => {
      if (this.flights.get(id) === flight) this.flights.delete(id);
      if (flight.isSuperseded) return;
      settle(outcome);
      this.evict(id);
    };
    flight.call = this.scope.run(this.load, id);
    flight.call.then(land(flight.resolve), land(flight.reject));
    return flight.promise;
  }

  /** The request for `id` whose ending action is yet to come. */
  private flightOf(id: Id): Flight<T> | undefined {
    const flight = this.flights.get(id);
    return flight?.call && hasEnded(flight.call) ? undefined : flight;
  }

  /** A response already on its way may be from before a change, so its request is made again too. */
  private isWanted(id: Id): boolean {
    return this.isOnScreen(id) || !!this.flightOf(id);
  }

  private evict(newest: Id): void {
    const ids: Id[] = [];
    const now = Date.now();
    for (const id of this.byLastUse) {
      if (this.entries.size - ids.length <= this.policy.maxEntries) break;
      const isInUse =
        id === newest || this.isOnScreen(id) || this.flights.has(id) || this.suspendedUntil.get(id)! > now;
      if (!isInUse) ids.push(id);
    }
    if (!ids.length || this.core.isDestroyed) return;
    try {
      this.scope.dispatch({ type: `${this.name}_EVICT`, ids } as Untyped);
    } catch (error) {
      reportTo(this.scope[INTERNAL].onError, error);
    }
  }
}
