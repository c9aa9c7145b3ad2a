import { expectFunction } from '../dispatch/errors';
import { attempt } from '../dispatch/thrown';
import { callable } from './callable';
import { type Followable, Follower } from './Follower';

/** `flux/lib/FluxContainerSubscriptions`: calls its listeners once for each action that changes any of its stores. */
export class ContainerSubscriptions {
  declare private _callbacks: (() => void)[];
  declare private _follower: Follower;

  /** Follows these stores, in place of the last ones. */
  setStores(stores: readonly Followable[]): void {
    this._follower.subscribe(stores);
  }

  /** Calls `listener` after each change, until `reset`. */
  addListener(listener: () => void): void {
    expectFunction(listener, 'A listener');
    this._callbacks.push(listener);
  }

  /** Drops the stores and the listeners. */
  reset(): void {
    this._follower.stop();
    this._callbacks = [];
  }
}

// @ts-expect-error The binding is replaced, so that the type stays that of a class.
ContainerSubscriptions = callable(ContainerSubscriptions, (subscriptions) => {
  subscriptions._callbacks = [];
  subscriptions._follower = new Follower(() => subscriptions._callbacks.forEach(attempt));
});
