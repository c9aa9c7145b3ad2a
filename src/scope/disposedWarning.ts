import { warnOnce } from '../dispatch/development';
import type { StoreCore } from '../stores/StoreCore';

/** What clean-up code and tools may still call. */
const HARMLESS = /^(constructor|destroy|off|remove.*Listeners?|getName|getDispatchToken|getDispatcher|__getLocalVars)$/;

/** In development: has a store that `defaultScope.dispose()` destroyed warn when one of its methods is used. */
export function warnOnUse(core: StoreCore): void {
  const message = `${core.name()} is used after defaultScope.dispose() destroyed it: it keeps its last data, and hears no action. To start afresh, call defaultScope.reset() instead.`;
  const members = new Proxy(Object.create(Object.getPrototypeOf(core.store)), {
    get(prototype, key, store) {
      if (typeof key === 'string' && key in prototype && !(key in {}) && !HARMLESS.test(key)) warnOnce(message);
      return Reflect.get(prototype, key, store);
    },
  });
  // A frozen store refuses, and goes without.
  Reflect.setPrototypeOf(core.store, members);
}
