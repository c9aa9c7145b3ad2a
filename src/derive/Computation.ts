import { actionStart, clock } from '../dispatch/clock';
import { DEV } from '../dispatch/development';
import { MillraceError } from '../dispatch/errors';
import { onRollback } from '../journal/log';
import { Channel, WATCHERS_ONLY } from '../stores/Channel';
import { warnIfMutated } from '../stores/mutationWarning';
import { type Feed, lastChange, type Link, readAll, watch } from '../stores/source';
import { selectAndCheck } from '../stores/sourceWarning';
import { StoreCore } from '../stores/StoreCore';
import { waitForStores } from './waitForStores';

export type Compute = (...values: unknown[]) => unknown;
type Outcome = { value: unknown } | { error: unknown };

/** Shared by the computations of one derived value, so that a family can tell whether it has listeners. */
export interface Usage {
  /** How many of them have listeners. */
  watched: number;
  /** Told when that leaves 0, or returns to it. */
  onChange?: () => void;
}

/** Told of each recomputation, for `logActions`. */
export const recomputeWatchers = /* @__PURE__ */ new Set<(computation: Computation) => void>();

/** A derived value over the stores of one scope. Readers pull it up to date, so a diamond never mixes. */
export class Computation implements Feed {
  readonly link: Link = { feed: this };
  /** The stores that it depends on, at any remove. */
  readonly stores = new Set<StoreCore>();
  private readonly channel = new Channel(0);
  private outcome: Outcome | undefined = undefined;
  private checkedAt = -1;
  private isComputing = false;
  /** The outcome that its listeners know of. */
  private told: Outcome | undefined = undefined;
  private toldAt = 0;
  private unwatch: (() => void) | undefined = undefined;

  constructor(
    readonly links: readonly Link[],
    private readonly compute: Compute,
    private readonly isEqual: (a: unknown, b: unknown) => boolean,
    private readonly usage: Usage,
  ) {
    for (const { feed } of links) {
      for (const core of feed instanceof StoreCore ? [feed] : (feed as Computation).stores) this.stores.add(core);
    }
  }

  name(): string {
    return this.compute.name || `derive(${[...this.stores].map((core) => core.name()).join(', ')})`;
  }

  read(): unknown {
    const outcome = this.refresh();
    if ('error' in outcome) throw outcome.error;
    return outcome.value;
  }

  changedAt(): number {
    this.refresh();
    return this.channel.version;
  }

  open(): Channel {
    if (!this.unwatch) {
      this.told = this.refresh();
      this.unwatch = watch(this.links, { hear: () => this.tell() });
      if (!this.usage.watched++) this.usage.onChange?.();
    }
    // A listener may join on a value that the others have not heard of, or that is then rolled back.
    if (this.told !== this.refresh()) this.told = undefined;
    onRollback(() => {
      this.outcome = this.told = undefined;
      this.checkedAt = -1;
    });
    return this.channel;
  }

  unlisten(id: unknown): void {
    if (!this.channel.remove(id)) return;
    if (this.unwatch && !--this.usage.watched) this.usage.onChange?.();
    this.unwatch?.();
    this.unwatch = this.told = undefined;
  }

  private tell(): void {
    const { told } = this;
    const outcome = (this.told = this.refresh());
    const { version } = this.channel;
    // A view may have rendered a value that was then taken back.
    if (outcome !== told || version > this.toldAt)
      this.channel.hear(version, outcome === told ? WATCHERS_ONLY : version);
    this.toldAt = version;
  }

  private refresh(): Outcome {
    if (this.isComputing) {
      throw new MillraceError(
        'CIRCULAR_DERIVE',
        `The derived value ${this.name()} reads itself. Compute it from its sources alone.`,
      );
    }
    if (actionStart) waitForStores(this.stores);
    if (this.checkedAt !== clock) {
      const changedAt = lastChange(this.links);
      if (changedAt > this.checkedAt) this.recompute(changedAt);
      this.checkedAt = clock;
    }
    return this.outcome!;
  }

  private recompute(changedAt: number): void {
    const before = this.outcome;
    const { compute, isEqual } = this;
    this.isComputing = true;
    try {
      const value =
        DEV && process.env.NODE_ENV !== 'production'
          ? selectAndCheck('A derived value', this.links, compute)
          : compute(...readAll(this.links));
      // A change that was read and then taken back, in a batch or by a rollback, is no news.
      const equal = [before, this.told].find(
        (old, i) => old && 'value' in old && (!i || old !== before) && isEqual(old.value, value),
      );
      this.outcome = equal ?? { value };
      if (DEV && process.env.NODE_ENV !== 'production')
        warnIfMutated('A derived value', this.outcome as { value: unknown }, value, this.links, isEqual);
    } catch (error) {
      this.outcome = { error };
    }
    this.isComputing = false;
    if (this.outcome !== before) this.channel.version = changedAt;
    recomputeWatchers.forEach((watcher) => watcher(this));
  }
}
