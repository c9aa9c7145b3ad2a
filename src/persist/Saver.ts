import { type MillraceError, reportTo, wrapError } from '../dispatch/errors';
import { batch, holds } from '../dispatch/queue';
import { attempt } from '../dispatch/thrown';
import { type Change, follow } from '../journal/change';
import { canRollBack, onRollback, permanently } from '../journal/log';
import { origin, type Origin } from '../journal/origin';
import { loading } from '../stores/lifecycle';
import { copy } from '../stores/plain';
import { replaceState } from '../stores/restore';
import type { StoreCore } from '../stores/StoreCore';
import { isServerCopy } from '../scope/ServerCopy';
import { Backlog } from './Backlog';
import { Draft, type Subject } from './Draft';
import { readText } from './format';
import { Lane, noteUnfinishedSave, type Steps, unfinishedSave, waitFor } from './Lane';
import type { PersistError, Settings } from './options';
import { watchPage, watchStorage } from './page';
import { Slot } from './Slot';

/** Tabs often log out together. News that comes this soon after this tab's own clear is of the same logout. */
const SAME_LOGOUT_MS = 1000;

export const activeSavers = /* @__PURE__ */ new WeakMap<StoreCore, Saver>();

/** Notifies of a load. A listener that throws has no caller here, and is no fault of the storage. */
function notifying(change: () => void): void {
  try {
    batch(change);
  } catch (error) {
    reportTo(undefined, error);
  }
}

/**
 * The one persistence mechanism: keeps a store and a storage key in step.
 * It writes only over text that it has read and understood, or has copied aside.
 */
export class Saver {
  readonly ready = new Promise<void>((resolve) => (this.announceReady = resolve));
  declare private announceReady: () => void;
  /** Whether the state came from the storage, or has been saved to it. */
  private isStored = false;
  private readonly slot: Slot;
  private readonly draft: Draft;
  private readonly lane = new Lane();
  private readonly stops: (() => void)[] = [];
  private timer: ReturnType<typeof setTimeout> | undefined = undefined;

  /** What the key holds, as far as is known: `null` for nothing, `undefined` until it is read. */
  private stored: string | null | undefined = undefined;
  /** How this tab's last write went, if nobody has written since. One that failed may have landed all the same. */
  private lastWrite: { outcome: 'pending' | 'done' | 'failed' } | undefined = undefined;
  /** Why the key must not be written. */
  private refusal: PersistError | undefined = undefined;
  /** Open from the start of a read until what it finds is applied. After a failed read, that is its retry. */
  private backlog: Backlog | undefined = undefined;
  /** Counts clears. Work begun before one must not bring back what it deleted. */
  private era = 0;
  private clearedAt = 0;
  private mustRemove = false;
  /** A write that was started ahead of the lane, as the page was hidden. */
  private hurried: Promise<void> | undefined = undefined;
  private isStopped = false;

  constructor(
    readonly core: StoreCore,
    readonly settings: Settings,
    readonly subject: Subject,
  ) {
    this.slot = new Slot(core, settings);
    this.draft = new Draft(core, subject, settings);
  }

  start(): void {
    const { core, draft, subject, stops } = this;
    activeSavers.set(core, this);
    loading.set(core, this.ready);
    core.cleanUps.push(() => this.stop());
    stops.push(follow(core, this));
    if (!isServerCopy(core.router)) {
      stops.push(
        ...watchPage(
          () => this.saveBeforeLeaving(),
          () => this.refresh(),
        ),
      );
      stops.push(...watchStorage(this.slot.storage, this.settings.key, (wasRemoved) => this.refresh(wasRemoved)));
    }
    // State from before it was persisted is as unsaved as any.
    if (core.lastChange) this.read({ origin: core.lastOrigin });
    permanently(() => {
      const earlier = unfinishedSave(this.slot.storage, this.settings.key);
      if (earlier) {
        this.backlog = new Backlog(core);
        void this.lane.run(waitFor(earlier));
      }
      this.lane.run(this.load(false)).then(this.announceReady, this.announceReady);
      if (subject.isInitializer && !draft.hasApplied) draft.apply(undefined);
    });
  }

  read(change: Pick<Change, 'origin'>): void {
    if (!this.subject.isCache) this.touch(change.origin);
  }

  beforeReplace(from: Origin): boolean {
    if (from === 'tool') this.draft.freeze();
    // What a user saved on this device outranks what a server, which never saw it, has sent.
    return from !== 'server' || !(this.isStored || (this.draft.isDirty && this.stored !== undefined));
  }

  /** Notes that the state has changed, and sees to its saving. */
  private touch(from: Origin = 'app'): void {
    if (this.isStopped || !this.draft.touch(from)) return;
    this.timer ??= setTimeout(() => {
      this.timer = undefined;
      void this.flush();
    }, this.settings.throttle);
  }

  /** Resolves once the state, as it is now, is stored. */
  flush(): Promise<void> {
    return this.lane.run(this.save());
  }

  /** Resets the store now, and resolves once the key and its copies are deleted. */
  clear(): Promise<void> {
    if (origin === 'tool') {
      replaceState(this.core, 'tool', () => this.subject.apply(undefined));
      return Promise.resolve();
    }
    // A rollback brings the state back, but not the key.
    onRollback(() => {
      this.draft.baseline = undefined;
      this.touch();
    });
    return batch(() => {
      this.mustRemove = true;
      attempt(() => this.forget());
      return this.lane.run(this.remove());
    });
  }

  /** Takes state from elsewhere as if it had been loaded, and saves it. */
  replace(state: unknown): void {
    batch(() => {
      this.draft.apply(state);
      this.supersede();
    });
  }

  /** Notes that the store has a whole new state. What is being read is older, so it is checked but not adopted. */
  supersede(): void {
    if (this.backlog) this.backlog.isSuperseded = true;
    this.draft.baseline = undefined;
    this.touch();
  }

  /** Reads the key again: another tab may have written it. */
  private refresh(wasRemoved = false): void {
    void this.lane.run(this.load(wasRemoved));
  }

  /** Saves what is unsaved, and no later change. */
  stop(): void {
    if (this.isStopped) return;
    this.isStopped = true;
    this.draft.freeze();
    for (const stop of this.stops) stop();
    if (activeSavers.get(this.core) === this) activeSavers.delete(this.core);
    this.backlog?.stop();
    const saved = this.flush();
    if (!this.lane.isIdle) noteUnfinishedSave(this.slot.storage, this.settings.key, saved);
  }

  private closeBacklog(): Backlog | undefined {
    const { backlog } = this;
    backlog?.stop();
    this.backlog = undefined;
    return backlog;
  }

  /** Back to defaults, dropping all that was unsaved. */
  private forget(): void {
    this.era++;
    this.clearedAt = Date.now();
    this.closeBacklog();
    this.stored = null;
    this.refusal = this.lastWrite = undefined;
    this.isStored = false;
    this.draft.apply(undefined);
  }

  private *load(wasRemoved: boolean): Steps {
    const { era, draft } = this;
    const isFirst = this.stored === undefined;
    // The last write wins, and with unsaved changes that is going to be this tab's.
    // After a logout, though, they are the last user's.
    const keepsOwn = !isFirst && !wasRemoved && !this.backlog && !this.refusal && draft.hasUnsavedChanges();
    if (this.mustRemove || (this.isStopped && !this.backlog)) return;
    if (wasRemoved && !isFirst) this.closeBacklog();
    if (!keepsOwn) this.backlog ??= new Backlog(this.core);
    const text = yield* this.slot.read();
    if (era !== this.era || (this.isStopped && !draft.isDirty)) return;

    // This tab's own text after a removal was written between another tab's logout and the news of it.
    const hasCrossed = text === this.stored && !!this.lastWrite && Date.now() - this.clearedAt > SAME_LOGOUT_MS;
    const isLogout = text === null ? wasRemoved || !!this.stored : wasRemoved && hasCrossed;
    if (isLogout && !isFirst) {
      this.mustRemove = text !== null;
      notifying(() => this.forget());
      return yield* this.remove();
    }
    if (this.backlog?.hasOverflowed) {
      throw (this.refusal ??= this.slot.report(
        'READ_FAILED',
        'is left alone',
        'Over 1,000,000 actions came before it was read.',
      ));
    }
    if (text !== this.stored) yield* this.take(text, !keepsOwn && !this.backlog?.isSuperseded);
    this.closeBacklog();
  }

  /** Deals with text that this tab has not seen before. */
  private *take(text: string | null, mayAdopt: boolean): Steps {
    const { era, draft, subject } = this;
    const isFirst = this.stored === undefined;
    this.stored = text;
    this.refusal = this.lastWrite = undefined;
    if (text !== null) {
      try {
        const state = readText(text, this.settings);
        if (!mayAdopt) draft.baseline = undefined;
        else if (this.isStopped) draft.freezeAfter(() => this.adopt(state));
        else this.adopt(state);
        return;
      } catch (error) {
        const refusal = yield* this.reject(text, error as MillraceError);
        if (era !== this.era) return;
        this.refusal = refusal;
      }
    }
    if (!isFirst || draft.isDirty) draft.baseline = undefined;
    else if (subject.isInitializer) notifying(() => draft.apply(undefined));
    else draft.takeBaseline();
  }

  /** Applies what was loaded, then the actions that came meanwhile. Throws if the store refuses it. */
  private adopt(state: unknown): void {
    const { draft } = this;
    const backlog = this.closeBacklog();
    let fault: MillraceError | undefined;
    // In one batch, so that listeners never see the loaded state without the newer actions.
    notifying(() => {
      const before = this.isStored ? [copy(this.subject.read())] : undefined;
      const { isDirty } = draft;
      try {
        draft.apply(state);
        this.isStored = true;
      } catch (cause) {
        fault = wrapError('BAD_STATE', 'The store refused it', cause);
        draft.apply(before?.[0]);
        if (before || this.isStopped) return void (draft.isDirty = isDirty);
      }
      // A cache is no store's whole state, so loading it has undone no action.
      if (!this.subject.isCache && backlog?.replay()) draft.isDirty = true;
    });
    if (fault) throw fault;
  }

  /** Reports text that can't be used. Returns a refusal, unless the key may now be written over. */
  private *reject(text: string, fault: MillraceError): Steps<PersistError | undefined> {
    const { slot, subject } = this;
    if (fault.code !== 'BAD_STATE' || this.isStopped || subject.isReadOnly?.())
      return slot.report(fault.code, 'is not loaded, and is left alone', fault);
    if (subject.isCache) return void slot.report(fault.code, 'is ignored', fault);
    return yield* slot.keepCopy(text, fault);
  }

  private *remove(): Steps {
    const { era } = this;
    if (this.mustRemove) yield* this.slot.remove();
    if (era === this.era) this.mustRemove = false;
  }

  private *save(isLeaving = false): Steps {
    // In a handler or a transaction, the state may yet change or be taken back.
    if (canRollBack() || (holds && !this.isStopped)) yield Promise.resolve();
    if (this.hurried) yield this.hurried.catch(() => {});
    clearTimeout(this.timer);
    this.timer = undefined;
    yield* this.remove();
    if (!this.draft.isDirty || this.subject.isReadOnly?.()) return;
    if (this.backlog) yield* this.load(false);
    else if (!this.slot.isAsync) {
      // News of another tab's write comes late, and that tab may run a newer release.
      const text = yield* this.slot.read();
      // On the way out, a key that has gone is a logout whose news will never come.
      if (isLeaving && text === null && this.stored) return notifying(() => this.forget());
      if (text !== this.stored && this.draft.hasUnsavedChanges()) yield* this.take(text, false);
    }
    if (this.refusal) throw this.refusal;
    // A clear that came meanwhile must land before the state that followed it.
    while (this.mustRemove) yield* this.remove();
    yield* this.write();
  }

  private *write(): Steps {
    const { draft, era } = this;
    if (!draft.isDirty) return;
    let text: string;
    try {
      text = draft.text();
    } catch (cause) {
      const code = (cause as MillraceError)?.code === 'TOO_LARGE' ? 'TOO_LARGE' : 'NOT_SERIALIZABLE';
      throw this.slot.report(code, 'keeps its last good save', cause);
    }
    draft.isDirty = false;
    const isKnown = !this.lastWrite || this.lastWrite.outcome === 'done';
    if (isKnown && (text === draft.baseline || text === this.stored)) return;

    const write = (this.lastWrite = { outcome: 'pending' as 'pending' | 'done' | 'failed' });
    try {
      yield* this.slot.write(text);
    } catch (error) {
      write.outcome = 'failed';
      if (era === this.era) draft.isDirty = true;
      throw error;
    }
    write.outcome = 'done';
    if (write !== this.lastWrite) return;
    this.stored = draft.baseline = text;
    this.isStored = true;
  }

  /** The page may be gone before a write in flight ends, so a storage that keeps order is not waited for. */
  private saveBeforeLeaving(): void {
    if (this.slot.storage.keepsOrder !== true || this.lastWrite?.outcome !== 'pending')
      return void this.lane.run(this.save(true));
    const hurried = (this.hurried = new Lane().run(this.write()));
    const forget = () => this.hurried === hurried && (this.hurried = undefined);
    void this.lane.run(waitFor(hurried)).then(forget, forget);
  }
}
