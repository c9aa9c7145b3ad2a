import type { Untyped } from '../dispatch/actions';
import type { Dispatcher } from '../dispatch/Dispatcher';
import { fail } from '../dispatch/errors';
import { INTERNAL, RESOLVE } from '../dispatch/internal';
import { frame } from '../dispatch/queue';
import type { Router } from '../dispatch/Router';
import type { Link } from '../stores/source';
import { Store as CoreStore } from '../stores/Store';
import { callAndIgnoreResult, type StoreCore } from '../stores/StoreCore';
import { type EventSubscription, StoreEmitter } from './StoreEmitter';

/**
 * The core Store, with only the members that flux's has or that hooks need. A subclass written for
 * flux may use any of the other names for something else, and must still compile.
 */
export declare class FluxBase<Payload> {
  constructor(dispatcher: Dispatcher<Payload>, onAction: (payload: Payload) => unknown);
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

function notDispatching(core: StoreCore, method: string): never {
  fail('NOT_DISPATCHING', `${core.name()}.${method}(): Must be invoked while dispatching.`);
}

/** flux's base store: override `__onDispatch`, and call `__emitChange` in it. Hooks accept it as a source. */
export class Store<Payload = Untyped> extends Base<Payload> {
  /** Whether the current action has changed it. */
  protected __changed = false;
  /** The event that `__emitter` emits for a change. */
  protected __changeEvent = 'change';
  /** The name of its class. */
  protected __className: string = this.constructor.name;
  /** The dispatcher that it was built with. */
  protected __dispatcher: Dispatcher<Payload>;
  /** Emits its events, with fbemitter's methods. */
  protected __emitter: Untyped = new StoreEmitter(this[INTERNAL]);

  constructor(dispatcher: Dispatcher<Payload>) {
    super(dispatcher, (payload) => this.__invokeOnDispatch(payload));
    const core = this[INTERNAL];
    this.__dispatcher = dispatcher;
    Object.assign(this, { _dispatchToken: core.token });
    core.call = callAndIgnoreResult;
    // In a store written for flux, `initialize` and `destroy` are the app's own words.
    core.onInitialize = core.onDestroy = () => {};
  }

  /** Calls `callback` after each change. */
  addListener(callback: () => void): EventSubscription {
    return this.__emitter.addListener(this.__changeEvent, callback);
  }

  /** Whether the current action has changed it. Ask during a dispatch, or in a listener. */
  hasChanged(): boolean {
    const core = this[INTERNAL];
    if (!core.router.startedAt && !frame.isFlushing) notDispatching(core, 'hasChanged');
    return core.hasChanged() || (core.isRunning && this.__changed);
  }

  /** Marks the store changed. Call it during a dispatch. */
  protected __emitChange(): void {
    const core = this[INTERNAL];
    if (!core.router.startedAt) notDispatching(core, '__emitChange');
    this.__changed = true;
    // At once, so that listeners hear of it even if the handler goes on to throw.
    core.mark();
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
