import { listOf } from './callbackList';
import { INTERNAL } from './internal';
import { EVERY_ACTION } from './Receiver';
import type { Router } from './Router';

/**
 * Lets code read the private fields of flux's dispatcher. They are not in the types, and assigning
 * one makes it an ordinary field of that object, so a subclass can still use these names.
 */
export function addFluxFields(prototype: object): void {
  const add = (name: string, read: (router: Router) => unknown) =>
    Object.defineProperty(prototype, name, {
      configurable: true,
      get() {
        return this[INTERNAL] && read(this[INTERNAL]);
      },
      set(value) {
        Reflect.set({}, name, value, this);
      },
    });
  add('_isDispatching', (router) => router.startedAt > 0);
  add('_pendingPayload', (router) => router.action);
  add('_callbacks', (router) => {
    const callbacks: Record<string, unknown> = {};
    for (const route of listOf(router.routes, EVERY_ACTION)) callbacks[route.receiver.token] = route.callback;
    return callbacks;
  });
}
