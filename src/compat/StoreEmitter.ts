import { EventEmitter } from 'eventemitter3';
import type { Untyped } from '../dispatch/actions';
import { expectFunction, fail } from '../dispatch/errors';
import { addListener } from '../stores/source';
import type { StoreCore } from '../stores/StoreCore';

type Listener = (...args: Untyped[]) => void;

/** What `addListener` returns. */
export interface EventSubscription {
  /** The function that was added. */
  listener: Listener;
  /** The `this` that it is called with. */
  context: Untyped;
  /** Stops calling it. */
  remove(): void;
}

/** A flux store's `__emitter`, with fbemitter's methods. `'change'` goes through the one notification queue. */
export class StoreEmitter {
  private readonly subscriptions = new Map<EventSubscription, string>();
  private readonly events = new EventEmitter();
  private current: EventSubscription | undefined = undefined;
  private changeArgs: unknown[] = [];

  constructor(private readonly core: StoreCore) {}

  addListener(event: string, listener: Listener, context?: unknown): EventSubscription {
    expectFunction(listener, 'A listener');
    const { link } = this.core;
    // A function of its own for each subscription: in flux, one added twice is called twice.
    const call = (...args: unknown[]) => {
      const outer = this.current;
      this.current = subscription;
      try {
        listener.apply(context, args);
      } finally {
        this.current = outer;
      }
    };
    const off =
      event === 'change' ? addListener(link, () => call(...this.changeArgs)) : () => this.events.off(event, call);
    if (event !== 'change') this.events.on(event, call);
    const subscription: EventSubscription = {
      listener,
      context,
      remove: () => void (this.subscriptions.delete(subscription) && off()),
    };
    this.subscriptions.set(subscription, event);
    return subscription;
  }

  once(event: string, listener: Listener, context?: unknown): EventSubscription {
    expectFunction(listener, 'A listener');
    const subscription = this.addListener(event, (...args) => {
      subscription.remove();
      listener.apply(context, args);
    });
    return subscription;
  }

  emit(event: string, ...args: unknown[]): void {
    if (event !== 'change') return void this.events.emit(event, ...args);
    this.changeArgs = args;
    this.core.mark();
  }

  listeners(event: string): Listener[] {
    return [...this.subscriptions].filter(([, own]) => own === event).map(([{ listener }]) => listener);
  }

  removeAllListeners(event?: string): void {
    this.subscriptions.forEach((own, subscription) => (event === undefined || own === event) && subscription.remove());
  }

  removeCurrentListener(): void {
    if (!this.current) fail('NOT_DISPATCHING', 'Not in an emitting cycle; there is no current subscription.');
    this.current.remove();
  }
}
