import { clock } from '../dispatch/clock';
import { dispatcher } from '../dispatch/Dispatcher';
import { INTERNAL } from '../dispatch/internal';
import { changes, enqueue } from '../dispatch/queue';
import { attempt } from '../dispatch/thrown';
import { hearOfRollback, type Listener } from '../stores/Channel';
import { lastChange, type Link, resolve, sameLinks, type Sources, watch } from '../stores/source';

let created = 0;
const due = /* @__PURE__ */ new Set<Follower>();

/**
 * Updates containers parents first, as flux does. React 17 renders each `setState` at once, so a
 * child that went first would calculate with props that its parent is about to take away.
 */
const updateAll = {
  cause: Infinity,
  run(isDropped?: boolean) {
    const followers = [...due].sort((a, b) => a.order - b.order);
    due.clear();
    if (!isDropped) for (const follower of followers) attempt(() => follower.update());
  },
};

/** Keeps a class component's state in step with its stores while it is mounted. */
export class Follower implements Listener {
  readonly order = ++created;
  private links: readonly Link[] = [];
  private unwatch: (() => void) | undefined = undefined;
  /** When the state was last calculated. */
  private calculatedAt = clock;

  constructor(private readonly recalculate: () => void) {}

  /** Notes that the state is being calculated now. */
  noteCalculation(): void {
    this.calculatedAt = clock;
    hearOfRollback(this);
  }

  /** Subscribes, and catches up with what changed since the state was calculated. Call it after a commit. */
  follow(stores: Sources): void {
    const links = resolve(stores, dispatcher[INTERNAL]);
    if (this.unwatch && sameLinks(links, this.links)) return;
    this.stop();
    this.links = links;
    this.unwatch = watch(links, this);
    if (this.isBehind(stores)) this.update();
  }

  isBehind(stores: Sources): boolean {
    return lastChange(resolve(stores, dispatcher[INTERNAL])) > this.calculatedAt;
  }

  hear(): void {
    if (!due.size) enqueue(changes, updateAll);
    due.add(this);
  }

  update(): void {
    if (this.unwatch) this.recalculate();
  }

  stop(): void {
    this.unwatch?.();
    this.unwatch = undefined;
  }
}
