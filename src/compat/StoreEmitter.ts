import { EventEmitter } from 'eventemitter3';
import type { Untyped } from '../dispatch/actions';
import { expectFunction, fail } from '../dispatch/errors';
import { INTERNAL } from '../dispatch/internal';
import { frame } from '../dispatch/queue';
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

let listenersRunning = 0;

/** Whether a listener of a flux store is running. In flux that is still part of the dispatch. */
export const isInListener = (): boolean => frame.isFlushing && listenersRunning > 0;

/** Every store has handled the action before any listener runs. */
const waitIsOver = () => {};

/** A flux store's `__emitter`, with fbemitter's methods. `'change'` goes through the one notification queue. */
export class StoreEmitter {
  private readonly subscriptions = new Map<EventSubscription, string>();
  private readonly events = new EventEmitter();
  private current: EventSubscription | undefined = undefined;
  private changeArgs: unknown[] = [];

  constructor(private readonly store: { readonly [INTERNAL]: StoreCore }) {}

  addListener(event: string, listener: Listener, context?: unknown): EventSubscription {
    expectFunction(listener, 'A listener');
    const { link, router } = this.store[INTERNAL];
    // A function of its own for each subscription: in flux, one added twice is called twice.
    const call = (...args: unknown[]) => {
      const { current } = this;
      const { waitBetweenActions } = router;
      this.current = subscription;
      router.waitBetweenActions = waitIsOver;
      listenersRunning++;
      try {
        listener.apply(context, args);
      } finally {
        listenersRunning--;
        this.current = current;
        router.waitBetweenActions = waitBetweenActions;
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
    this.store[INTERNAL].mark();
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
