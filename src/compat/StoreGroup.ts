import { expectFunction, fail } from '../dispatch/errors';
import { callable } from './callable';
import type { FluxDispatcher, FluxStore } from './shapes';

/** `flux/lib/FluxStoreGroup`: calls `callback` in each dispatch, once all of `stores` have handled the action. */
export class StoreGroup {
  declare private _dispatcher: FluxDispatcher;
  declare private _dispatchToken: string;

  constructor(_stores: readonly FluxStore[], _callback: () => void) {}

  /** Stops calling the callback. */
  release(): void {
    this._dispatcher.unregister(this._dispatchToken);
  }
}

// @ts-expect-error The binding is replaced, so that the type stays that of a class.
StoreGroup = callable(StoreGroup, (group, stores, callback) => {
  if (!stores?.length) fail('BAD_ARGUMENT', 'Must provide at least one store to FluxStoreGroup.');
  expectFunction(callback, 'The callback of a FluxStoreGroup');
  const dispatcher = stores[0].getDispatcher();
  if (stores.some((store) => store.getDispatcher() !== dispatcher)) {
    fail('BAD_ARGUMENT', 'All stores in a FluxStoreGroup must use the same dispatcher.');
  }
  const tokens = stores.map((store) => store.getDispatchToken());
  group._dispatcher = dispatcher;
  group._dispatchToken = dispatcher.register(() => {
    dispatcher.waitFor(tokens);
    callback();
  });
});
