/** In a browser: a second set of stores, as the server sent them. React reads it while it hydrates. */
import type { Router } from '../dispatch/Router';
import { destroyStore } from '../stores/lifecycle';
import { copy, setOwn } from '../stores/plain';
import { instanceOf, registryOf } from '../stores/registry';
import type { StoreClass } from '../stores/source';

/** A scope that the copy can be built in. */
export interface BlankScope {
  readonly router: Router;
  rehydrate(state: { stores: Record<string, unknown> }): void;
}

const copies = /* @__PURE__ */ new WeakMap<Router, ServerCopy>();

/** The router of the stores as the server sent them, if a server sent any. */
export const serverCopyOf = (router: Router): Router | undefined => copies.get(router)?.router();

/** Such a copy reads no storage and runs no task. */
export const isServerCopy = (router: Router): boolean => !!registryOf(router).substitute;

export class ServerCopy {
  private readonly sent: Record<string, unknown> = {};
  /** Built when it is first read. */
  private scope: BlankScope | undefined = undefined;

  constructor(
    private readonly original: Router,
    private readonly createScope: () => BlankScope,
  ) {
    copies.set(original, this);
  }

  add(stores: Record<string, unknown>): void {
    for (const [name, state] of Object.entries(copy(stores))) setOwn(this.sent, name, state);
    this.scope?.rehydrate({ stores });
  }

  router(): Router {
    if (!this.scope) {
      const { router } = (this.scope = this.createScope());
      const { requested } = registryOf(this.original);
      // Only a store that was asked for by its class is known to need nothing but a dispatcher.
      registryOf(router).substitute = (core) => {
        const Class = core.store.constructor as StoreClass;
        return core.router === this.original && core.registry.find(Class) === core && requested.has(Class)
          ? instanceOf(router, Class)
          : core;
      };
      this.scope.rehydrate({ stores: this.sent });
    }
    return this.scope.router;
  }

  stop(): void {
    copies.delete(this.original);
    if (this.scope) registryOf(this.scope.router).cores.forEach(destroyStore);
  }
}
