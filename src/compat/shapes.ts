/** flux checks no classes: whatever has these methods is a dispatcher or a store, a mock included. */
import type { Untyped } from '../dispatch/actions';
import { INTERNAL } from '../dispatch/internal';
import type { Router } from '../dispatch/Router';

/** What flux's stores and containers ask of a dispatcher. */
export interface FluxDispatcher {
  register(callback: (payload: Untyped) => void): string;
  unregister(token: string): void;
  waitFor(tokens: string[]): void;
  isDispatching(): boolean;
}

/** What flux's containers ask of a store. */
export interface FluxStore {
  addListener(callback: () => void): { remove(): void };
  getDispatcher(): FluxDispatcher;
  getDispatchToken(): string;
}

/** The router of one of our dispatchers. A mock has none, nor has the dispatcher of another library. */
export function ownRouter(dispatcher: FluxDispatcher | undefined): Router | undefined {
  const router = (dispatcher as { [INTERNAL]?: Router } | undefined)?.[INTERNAL];
  return router?.receivers && router;
}
