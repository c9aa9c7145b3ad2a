import { fail } from '../dispatch/errors';
import type { Router } from '../dispatch/Router';
import { transaction } from '../dispatch/transaction';
import { copy, isPlainObject, setOwn } from '../stores/plain';
import { type Registry, registryOf } from '../stores/registry';
import { catchUp, restore } from '../stores/restore';
import { displayNameOf, type StoreCore } from '../stores/StoreCore';
import { isServerCopy, ServerCopy } from './ServerCopy';

/** What `scope.dehydrate()` returns and `scope.rehydrate()` takes. */
export interface ScopeState {
  /** Each store's state, by its `displayName`. */
  stores: Record<string, unknown>;
}

function refuseTwins(name: string): never {
  fail(
    'DISPLAY_NAME',
    `Two stores have the displayName "${name}". Give each its own; a subclass inherits its parent's.`,
  );
}

/** Carries one scope's state out of a server and into a browser. */
export class Hydration {
  private readonly registry: Registry;
  /** State that no store has taken yet. */
  private readonly unclaimed = new Map<string, unknown>();
  /** The stores that have taken state. */
  private readonly takers = new WeakSet<StoreCore>();
  private readonly watcher = this.claim.bind(this);
  private serverCopy: ServerCopy | undefined = undefined;

  constructor(
    readonly router: Router,
    private readonly createCopy: () => Hydration,
  ) {
    this.registry = registryOf(router);
    this.registry.watchers.add(this.watcher);
  }

  dehydrate(): ScopeState {
    const stores = {};
    const names = new Set<string>();
    for (const core of this.registry.cores) {
      if (!core.initialize().hasProtocol()) continue;
      const name = displayNameOf(core);
      if (name && names.has(name)) refuseTwins(name);
      if (name) names.add(name);
      if (!(core.store.shouldDehydrate?.() ?? (core.lastChange && core.lastOrigin !== 'reset'))) continue;
      if (!name)
        fail('DISPLAY_NAME', `${core.name()} needs a static displayName to be dehydrated: minifiers rename classes.`);
      setOwn(stores, name, core.store.dehydrate!());
    }
    this.unclaimed.forEach((state, name) => setOwn(stores, name, copy(state)));
    return { stores };
  }

  rehydrate(state: ScopeState): void {
    if (!isPlainObject(state?.stores)) {
      fail(
        'BAD_STATE',
        'A scope takes its state as { stores: { … } }, from dehydrate(). Pass text through deserialize() first.',
      );
    }
    // Stores may write to what they are given, and the same state may be given to many scopes.
    const states = new Map(Object.entries(copy(state.stores)));
    const takers = new Map<string, StoreCore>();
    for (const core of this.registry.cores) {
      const name = displayNameOf(core);
      if (!name || !states.has(name) || !core.hasProtocol()) continue;
      if (takers.has(name)) refuseTwins(name);
      takers.set(name, core.initialize());
    }
    // All or nothing: state that one store refuses changes no store.
    if (takers.size) transaction(() => this.give([...takers].map(([name, core]) => [core, states.get(name)])));
    states.forEach((storeState, name) => takers.has(name) || this.unclaimed.set(name, storeState));
    if (typeof document !== 'undefined' && !isServerCopy(this.router))
      (this.serverCopy ||= new ServerCopy(this.router, this.createCopy)).add(state.stores);
  }

  /** Drops the state that no store has taken. The server's copy stays, for HTML that is yet to be hydrated. */
  forget(): void {
    this.unclaimed.clear();
  }

  stop(): void {
    this.registry.watchers.delete(this.watcher);
    this.serverCopy?.stop();
  }

  private claim(core: StoreCore): void {
    const name = displayNameOf(core);
    if (!name || !this.unclaimed.has(name) || !core.hasProtocol()) {
      // With no state of its own, it gets it as it did on the server: from the stores that it syncs with.
      if (core.cleanUps.length) catchUp(core, (source) => this.takers.has(source));
      return;
    }
    const state = this.unclaimed.get(name);
    this.unclaimed.delete(name);
    this.give([[core, state]]);
  }

  private give(states: [StoreCore, unknown][]): void {
    for (const [core] of states) this.takers.add(core);
    restore(states, 'server');
  }
}
