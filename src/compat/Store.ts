import type { Untyped } from '../dispatch/actions';
import { tick } from '../dispatch/clock';
import type { Dispatcher } from '../dispatch/Dispatcher';
import { fail } from '../dispatch/errors';
import { INTERNAL, RESOLVE } from '../dispatch/internal';
import { frame, heardUpTo } from '../dispatch/queue';
import type { Router } from '../dispatch/Router';
import type { Link } from '../stores/source';
import { Store as CoreStore } from '../stores/Store';
import type { StoreCore } from '../stores/StoreCore';
import { callable } from './callable';
import { register } from './registration';
import { type EventSubscription, isInListener, StoreEmitter } from './StoreEmitter';

/**
 * The core Store, with only the members that flux's has or that hooks need. A subclass written for
 * flux may use any of the other names for something else, and must still compile.
 */
export declare class FluxBase<Payload> {
  constructor(dispatcher: Dispatcher<Payload>);
  readonly [INTERNAL]: StoreCore;
  [RESOLVE](router: Router): Link<this>;
  /** Calls `listener` after each change. Returns the way to stop. */
  addChangeListener(listener: () => void): Untyped;
  /** The dispatcher that it was built with. */
  getDispatcher(): Dispatcher<Payload>;
  /** The token for `dispatcher.waitFor`. */
  getDispatchToken(): string;
}

const Base = CoreStore as unknown as typeof FluxBase;

/** When a listener last called each store's `__emitChange`. */
const lateChanges = /* @__PURE__ */ new WeakMap<object, number>();

/**
 * In flux, a change made from a listener shows in `hasChanged` and calls no listener, so stores that
 * do this to each other don't loop. Views look again, which spares them from going stale.
 */
function changeLate(store: Store): void {
  lateChanges.set(store, tick());
  store[INTERNAL].recheckViews(false);
}

function notDispatching(core: StoreCore, method: string): never {
  fail('NOT_DISPATCHING', `${core.name()}.${method}(): Must be invoked while dispatching.`);
}

/** flux's base store: override `__onDispatch`, and call `__emitChange` in it. Hooks accept it as a source. */
export class Store<Payload = Untyped> extends Base<Payload> {
  /** Whether the current action has changed it. */
  declare protected __changed: boolean;
  /** The event that `__emitter` emits for a change. */
  declare protected __changeEvent: string;
  /** The name of its class. */
  declare protected __className: string;
  /** The dispatcher that it was built with. */
  declare protected __dispatcher: Dispatcher<Payload>;
  /** Emits its events, with fbemitter's methods. */
  declare protected __emitter: Untyped;

  /** The dispatcher that it was built with. */
  override getDispatcher(): Dispatcher<Payload> {
    return this.__dispatcher;
  }

  /** The token for `dispatcher.waitFor`. */
  override getDispatchToken(): string {
    return (this as Untyped)._dispatchToken;
  }

  /** Calls `callback` after each change. */
  addListener(callback: () => void): EventSubscription {
    return this.__emitter.addListener(this.__changeEvent, callback);
  }

  /** Whether the current action has changed it. Ask during a dispatch, or in a listener. */
  hasChanged(): boolean {
    const core = this[INTERNAL];
    if (core.router.startedAt) return core.hasChanged() || (core.depth > 0 && this.__changed);
    if (this.__dispatcher.isDispatching()) return this.__changed;
    if (!frame.isFlushing) notDispatching(core, 'hasChanged');
    return core.hasChanged() || lateChanges.get(this)! > heardUpTo;
  }

  /** Marks the store changed. Call it during a dispatch, or in a listener. */
  protected __emitChange(): void {
    const core = this[INTERNAL];
    const isForeignAction = !core.router.startedAt && this.__dispatcher.isDispatching();
    if (!core.router.startedAt && !isForeignAction && !isInListener()) notDispatching(core, '__emitChange');
    this.__changed = true;
    // At once, so that listeners hear of it even if the handler goes on to throw.
    if (core.router.startedAt) core.mark();
    else if (!isForeignAction) changeLate(this);
  }

  /** Runs `__onDispatch` for one action, and emits a change if it made one. */
  protected __invokeOnDispatch(payload: Payload): void {
    this.__changed = false;
    this.__onDispatch(payload);
    if (this.__changed) this.__emitter.emit(this.__changeEvent);
  }

  /** Override it to handle every action. */
  protected __onDispatch(_payload: Payload): void {
    fail('NOT_IMPLEMENTED', `${this[INTERNAL].name()} has not overridden FluxStore.__onDispatch(), which is required.`);
  }
}

// @ts-expect-error The binding is replaced, so that the type stays that of a class.
Store = callable(Store, (store, dispatcher) => {
  store.__changed = false;
  store.__changeEvent = 'change';
  store.__className = store.constructor.name;
  store.__dispatcher = dispatcher;
  store.__emitter = new StoreEmitter(store);
  store._dispatchToken = register(store, dispatcher, (payload) => store.__invokeOnDispatch(payload));
});
