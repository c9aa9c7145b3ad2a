import { type Change, follow } from '../journal/change';
import type { StoreCore } from '../stores/StoreCore';

/** The cursor of a reader that has to look at every row. */
export const NEVER_READ = -1;

/** A small store's log is not trimmed more often than this many writes. */
const SLACK = 256;

const logs = /* @__PURE__ */ new WeakMap<StoreCore, WriteLog>();

/**
 * The ids that a store has lately written, shared by all its indexes. Each keeps its own cursor, so the
 * store refers to none of them, and a write costs the same however many there are.
 *
 * It keeps about as many ids as the store has rows. For a reader that is further behind, looking at every row is no dearer.
 */
export class WriteLog {
  /** The cursor of a reader that is up to date. */
  end = 0;
  /** The last writes before `end`. */
  private ids: unknown[] = [];
  private lastReadAt = 0;
  private unfollow: (() => void) | undefined = undefined;

  private constructor(
    private readonly core: StoreCore,
    private readonly rows: { readonly size: number },
  ) {
    core.cleanUps.push(() => this.stop());
  }

  static of(core: StoreCore, rows: { readonly size: number }): WriteLog {
    if (!logs.has(core)) logs.set(core, new WriteLog(core, rows));
    return logs.get(core)!;
  }

  /** The ids written since `cursor`, each once, or `undefined` if any row may have changed. */
  since(cursor: number): Iterable<unknown> | undefined {
    const { ids } = this;
    const count = this.end - cursor;
    this.unfollow ||= follow(this.core, this);
    this.lastReadAt = this.end;
    if (count > ids.length) return undefined;
    return count === 1 ? [ids[ids.length - 1]] : new Set(ids.slice(ids.length - count));
  }

  read({ key }: Change): void {
    const { ids } = this;
    this.end++;
    if (key !== undefined && ids.push(key) <= this.rows.size + SLACK) return;
    this.ids = key === undefined ? [] : ids.slice(ids.length >> 1);
    if (this.end - this.lastReadAt > this.ids.length) this.stop();
  }

  /** For when every reader is too far behind, or is gone. The next to come looks at every row, and starts the log again. */
  private stop(): void {
    this.end++;
    this.ids = [];
    this.unfollow?.();
    this.unfollow = undefined;
  }
}
