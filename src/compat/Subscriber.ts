import { StoreGroup } from './StoreGroup';
import { type FluxDispatcher, type FluxStore, ownRouter } from './shapes';

/**
 * Follows stores by flux's own means: their `addListener`, and a callback on their dispatcher.
 * It is for the stores whose changes our queue can't tell of by itself.
 */
export class Subscriber {
  private readonly subscriptions: ({ remove?(): void } | undefined)[] = [];
  private readonly groups: StoreGroup[] = [];
  /** Whether a change is waiting for the other stores of its dispatcher to handle the action. */
  private isWaiting = false;

  constructor(
    readonly stores: readonly FluxStore[],
    private readonly onChange: () => void,
  ) {
    const byDispatcher = new Map<FluxDispatcher, FluxStore[]>();
    for (const store of stores) {
      // An automocked store returns no dispatcher and no subscription.
      const dispatcher = store.getDispatcher();
      const isForeign = !!dispatcher && !ownRouter(dispatcher);
      if (isForeign) byDispatcher.set(dispatcher, [...(byDispatcher.get(dispatcher) ?? []), store]);
      this.subscriptions.push(
        store.addListener(() => (isForeign && dispatcher.isDispatching?.() ? this.wait() : onChange())),
      );
    }
    for (const members of byDispatcher.values()) this.groups.push(new StoreGroup(members, () => this.endWait()));
  }

  stop(): void {
    this.isWaiting = false;
    for (const subscription of this.subscriptions) subscription?.remove?.();
    for (const group of this.groups) group.release();
  }

  private wait(): void {
    // The group's turn never comes if a callback throws, and has passed if the store emits late.
    if (!this.isWaiting) void Promise.resolve().then(() => this.endWait());
    this.isWaiting = true;
  }

  private endWait(): void {
    if (!this.isWaiting) return;
    this.isWaiting = false;
    this.onChange();
  }
}
