import { batch } from '../dispatch/queue';
import { transaction } from '../dispatch/transaction';
import type { Origin } from '../journal/origin';
import { withConfirmedState } from '../stores/registry';
import { replaceState } from '../stores/restore';
import type { StoreCore } from '../stores/StoreCore';
import { type Schema, writeText } from './format';

/** How a kind of store gives and takes its state. */
export interface Subject {
  read(): unknown;
  /** Takes saved state or, given `undefined`, goes back to its defaults. */
  apply(saved: unknown): void;
  /** Whether `apply` is the store's `initialize`, so that it needs calling even with nothing saved. */
  isInitializer?: boolean;
  isReadOnly?(): boolean;
  /** A throw-away cache: saved only on request, and not worth a copy when corrupt. */
  isCache?: boolean;
}

/** The store's side of persistence: its state as text, and whether that is yet to be saved. */
export class Draft {
  /** Whether it may differ from what is stored. */
  isDirty = false;
  /** Its text when it last matched the storage. The same text again is not worth a write. */
  baseline: string | undefined = undefined;
  hasApplied = false;
  /** Its text from before developer tools replaced the state, or persistence stopped. */
  private frozen: (() => string) | undefined = undefined;

  constructor(
    private readonly core: StoreCore,
    private readonly subject: Subject,
    private readonly schema: Schema,
  ) {}

  /** Notes a change. Returns whether it is one to save. */
  touch(from: Origin): boolean {
    // A server's state is not the user's, and saving it would have it outrank the server's next.
    if (from === 'server' || from === 'reload') this.baseline = undefined;
    if (from !== 'app' && from !== 'backlog') return false;
    this.frozen = undefined;
    return (this.isDirty = true);
  }

  /** Throws if the state can't be written. */
  text(): string {
    return this.frozen
      ? this.frozen()
      : withConfirmedState(this.core.registry, () => writeText(this.subject.read(), this.schema));
  }

  freeze(): void {
    if (!this.isDirty) return;
    try {
      const text = this.text();
      this.frozen = () => text;
    } catch (error) {
      this.frozen = () => {
        throw error;
      };
    }
  }

  /** Sets aside the state that `change` would give, and leaves the store as it is. */
  freezeAfter(change: () => void): void {
    const undo = {};
    try {
      transaction(() => {
        change();
        this.freeze();
        throw undo;
      });
    } catch (error) {
      if (error !== undo) throw error;
    }
  }

  hasUnsavedChanges(): boolean {
    return this.isDirty && !this.subject.isReadOnly?.() && (!this.baseline || this.tryText() !== this.baseline);
  }

  /** Gives the store state. That is no change to save, unless a first `initialize` emits one. */
  apply(state: unknown): void {
    const { subject } = this;
    const isFirst = subject.isInitializer && !this.hasApplied;
    this.hasApplied = true;
    this.isDirty = false;
    this.frozen = undefined;
    batch(() => {
      if (isFirst) subject.apply(state);
      else replaceState(this.core, 'storage', () => subject.apply(state));
      this.takeBaseline();
    });
  }

  /** As text, and at once: a store that writes to what its `dehydrate` returned would otherwise look unchanged. */
  takeBaseline(): void {
    this.baseline = this.isDirty || this.subject.isCache ? undefined : this.tryText();
  }

  private tryText(): string | undefined {
    try {
      return this.text();
    } catch {
      // The next save meets the same error, and reports it.
      return undefined;
    }
  }
}
