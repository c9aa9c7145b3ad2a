import { type MillraceError, reportTo, wrapError } from '../dispatch/errors';
import { batch } from '../dispatch/queue';
import type { Backlog } from './Backlog';
import type { Draft } from './Draft';
import type { Found } from './Driver';
import { readHead } from './format';
import { type Incoming, incomingOf, type Race } from './incoming';
import type { Steps } from './Lane';
import { Lineage } from './Lineage';
import { isVoid, type Note, type Patch, readNote, spentNotes } from './notes';
import type { PersistError } from './options';
import { Outbox } from './Outbox';
import type { Replica, Writes } from './Replica';
import type { Slot } from './Slot';
import { hasOwnWatch } from './watchStorage';

/** How far behind a tab's view of a storage that is not atomic is taken to be, at the very most. */
const MAX_LAG_MS = 60_000;

/** Why the key is read. Only `save` and `leaving` write the store's changes. */
export type Cause = 'save' | 'leaving' | 'news' | 'removal' | 'check';

export type Outcome =
  /** Nothing was written, or what was written is safe. */
  | 'done'
  /** It wrote, and another tab may yet write over that unseen. `unnoted` if the note that guards against it failed. */
  | 'wrote'
  | 'unnoted'
  /** It was cut short, or had to do something else first. */
  | 'again'
  /** Another tab has deleted the key. With `crossed`, this tab has written it since. */
  | 'logout'
  | 'crossed';

type Phase =
  /** Until a read has worked. The store's actions are kept, to be handled again on top of what it finds. */
  | { name: 'loading'; backlog: Backlog }
  | { name: 'open' }
  /** The key holds something that must not be written over, until it holds something else. */
  | { name: 'refused'; error: PersistError }
  /** Too many actions came before the load for the store ever to be squared with the key. */
  | { name: 'abandoned'; error: PersistError }
  /** The key has been cleared, and a new session has taken over. */
  | { name: 'over' };

/** How the base stands to the stored text. */
type Standing =
  | 'stored'
  /** It is not stored, which matters only once the app changes the store. */
  | 'apart'
  /** It holds changes that must be written. */
  | 'ahead';

/** Notifies of a load. A listener that throws has no caller here, and is no fault of the storage. */
export function notifying(change: () => void): void {
  try {
    batch(change);
  } catch (error) {
    reportTo(undefined, error);
  }
}

/**
 * Keeps a store and a key in step, from a load or a clear until the next clear. Each `sync` reads the key, merges what
 * is new into the store, and writes what the key lacks. It writes only over text that it has understood, or copied aside.
 */
export class Session {
  /** Whether the state came from the storage, or has been saved to it. */
  isStored = false;
  /** Set once persistence has stopped. The store is then neither read nor written. */
  isDetached = false;
  private phase: Phase;
  private standing: Standing = 'stored';
  /** What the key held at the last read or write, and which of the two that was. */
  private known: { text: string | null; isOwn?: boolean } = { text: null };
  /** The writes that the base includes. */
  private lineage = new Lineage();
  /** Every write of another tab's that it has included. */
  private readonly heard = new Lineage();
  private readonly outbox: Outbox;
  /** Text that must be kept as the backup before the key is written. */
  private backup: string | undefined = undefined;
  /** Why changes that had to be taken at once, as the store's state was about to go, could not be. */
  private sealFault: [cause: unknown] | undefined = undefined;

  /** Without a backlog, the key has just been deleted, and `endedBorn` is when its last text was born. */
  constructor(
    private readonly slot: Slot,
    private readonly draft: Draft,
    readonly replica: Replica,
    backlog?: Backlog,
    private readonly endedBorn = 0,
  ) {
    this.phase = backlog ? { name: 'loading', backlog } : { name: 'open' };
    this.outbox = new Outbox(draft.rules.codecs, draft.settings.migrations.length);
  }

  get isLoading(): boolean {
    return this.phase.name === 'loading';
  }

  get hasUnsaved(): boolean {
    const { draft } = this;
    return !draft.isReadOnly && (draft.isDirty || this.owesWrite || !!this.sealFault);
  }

  /** Whether it has made writes that another tab could have written over unseen. */
  get hasDoubts(): boolean {
    return !this.outbox.isEmpty;
  }

  private get owesWrite(): boolean {
    return this.standing === 'ahead' || this.outbox.hasUnsent;
  }

  /** Notes that the app's next change is to be written, even if it leaves the state equal to the base. */
  setApart(): void {
    if (this.standing === 'stored') this.standing = 'apart';
  }

  /** Notes that the store has a whole new state. What is being read is older, so it is checked but not adopted. */
  supersede(): void {
    if (this.phase.name === 'loading') this.phase.backlog.isSuperseded = true;
    this.setApart();
  }

  /** Takes the store's changes now, since its state is about to be replaced or lost. */
  seal(): void {
    if (this.draft.isDirty) this.sealFault = this.cut();
    this.draft.isDirty = false;
    this.outbox.seal();
  }

  detach(): void {
    this.seal();
    this.isDetached = true;
    if (this.phase.name === 'loading') this.phase.backlog.stop();
  }

  /** Ends the session. Returns when the last text that it knew was born. */
  end(): number {
    this.enter({ name: 'over' });
    this.outbox.clear();
    this.standing = 'stored';
    this.sealFault = undefined;
    return Math.max(this.lineage.born, this.endedBorn);
  }

  /** For a page that may be gone before a read could end: stores its changes beside the key, with no wait. */
  *leaveNote(): Steps {
    const { slot, draft, outbox } = this;
    if (this.phase.name !== 'open' || draft.isReadOnly) return;
    if (draft.isDirty) this.cut();
    if (outbox.hasUnsent) yield* slot.putNote(outbox.unsentNote());
  }

  *sync(cause: Cause): Steps<Outcome> {
    const { slot, draft, outbox } = this;
    if (this.phase.name === 'abandoned') throw this.phase.error;
    const readAt = Date.now();
    const found = yield* slot.read(this.replica.log);
    if (!found || this.isOver) return 'again';
    const { text } = found;
    const lineage = Lineage.parse(readHead(text).tabs);
    if (!this.isLoading && this.isLogout(cause, text, lineage))
      return text !== null && text === this.known.text ? 'crossed' : 'logout';
    const isSaving = (cause === 'save' || cause === 'leaving') && this.hasUnsaved;
    // The key has gone, with no sign of a logout. The next save puts it back.
    if (text === null && this.known.text !== null && !isSaving) return 'done';
    this.expectWholeBacklog();

    if (outbox.settle(text, lineage)) draft.isDirty = true;
    const notes = found.notes.map((note) => readNote(note, draft.rules.codecs));
    const left = notes
      .flatMap((note) => note.patches)
      .filter((patch) => patch.tab !== outbox.tab && patch.version <= draft.settings.migrations.length)
      .filter((patch) => !isVoid(patch, text, lineage) && !lineage.includes(patch));
    if (this.isLoading || text !== this.known.text || left.some((patch) => !this.lineage.includes(patch))) {
      const race = this.raceOf(text, lineage);
      // Unsaved changes may build on a write that gets lost, or repeat one. As a patch, they count either way.
      if (race && !this.isLoading && draft.isDirty && !draft.isReadOnly) {
        const unsavable = this.cut(lineage);
        if (!unsavable) outbox.seal();
        else if (race.lacksWrites && isSaving) throw this.cannotSave(unsavable[0]);
        else if (race.lacksWrites) return 'done';
      }
      const fault = this.pull(found, lineage, left, race);
      if (this.isOver) return 'again';
      if (fault) {
        yield* this.reject(found, lineage, left, fault);
        // The read is stale by now, or was of too little.
        if (isSaving || found.isPartial) return 'again';
        return 'done';
      }
    }
    return yield* this.push(found, notes, isSaving, readAt);
  }

  private get isOver(): boolean {
    return this.phase.name === 'over';
  }

  private enter(phase: Phase): void {
    if (this.phase.name === 'loading') this.phase.backlog.stop();
    if (!this.isOver) this.phase = phase;
  }

  private expectWholeBacklog(): void {
    if (this.phase.name !== 'loading' || !this.phase.backlog.hasOverflowed) return;
    const error = this.slot.report('READ_FAILED', 'is left alone', 'Over 1,000,000 actions came before it was read.');
    this.enter({ name: 'abandoned', error });
    throw error;
  }

  private isLogout(cause: Cause, text: string | null, lineage: Lineage): boolean {
    const { known } = this;
    if (cause === 'removal') return text === null || text !== known.text || !!known.isOwn;
    if (known.text === null || text === known.text) return false;
    if (text !== null) return lineage.since > this.lineage.born;
    // A page's own `localStorage.clear()` sends it no news, and is no reason to drop what the app has done since.
    return cause === 'news' || (cause === 'leaving' && this.hasUnsaved) || hasOwnWatch(this.slot.storage);
  }

  private raceOf(text: string | null, lineage: Lineage): Race | undefined {
    const { isAtomic, isShared } = this.slot.driver;
    // Whoever writes a text with no lineage leaves no stamps.
    if (isAtomic || !isShared || (text !== null && !lineage.born && text !== this.known.text)) return undefined;
    return { lacksWrites: lineage.lacksAnyOf(this.heard) };
  }

  /** Brings the base and the store to what was found. Returns the fault, if that can't be used. */
  private pull(found: Found, lineage: Lineage, left: Patch[], race?: Race): MillraceError | undefined {
    const { draft, outbox, phase } = this;
    const backlog = phase.name === 'loading' ? phase.backlog : undefined;
    if (found.text === null && !left.length) return void this.keepOwnState(found, this.lineage);
    // What the store did before it had loaded is in the backlog.
    const patches = backlog ? left : [...left, ...outbox.missingFrom(lineage)];
    const merged = Lineage.parse(readHead(found.text).tabs);
    try {
      const incoming = incomingOf(found, patches, merged, race, draft, this.replica.stored);
      if (backlog?.isSuperseded) this.keepOwnState(found, merged);
      else this.adopt(found, merged, incoming, backlog);
      this.backup = draft.subject.isCache ? undefined : incoming.backup;
    } catch (error) {
      const isOfText = ['BAD_STATE', 'NEWER_DATA', 'TOO_LARGE'].includes((error as MillraceError)?.code);
      return isOfText ? (error as MillraceError) : wrapError('BAD_STATE', 'The store refused it', error);
    }
    merged.tabs.forEach((time, tab) => tab === outbox.tab || this.heard.add({ tab, time, previous: 0 }));
    return undefined;
  }

  /** Throws if the store refuses it. */
  private adopt({ text }: Found, lineage: Lineage, { theirs, replays, isAhead }: Incoming, backlog?: Backlog): void {
    const { draft, replica } = this;
    let fault: [unknown] | undefined;
    const take = () => {
      if (backlog) {
        backlog.stop();
        this.outbox.clear();
        this.sealFault = undefined;
      }
      try {
        const isKept = !backlog && draft.isDirty && !draft.isReadOnly;
        replica.rebase(theirs, replays, isKept ? 'keep' : this.isDetached && !backlog ? 'ignore' : 'drop');
        this.enter({ name: 'open' });
        Object.assign(this, { known: { text }, lineage, isStored: true, standing: isAhead ? 'ahead' : 'stored' });
      } catch (error) {
        fault = [error];
        if (backlog) replica.reset();
      }
      // A cache is no store's whole state, so loading it has undone no action.
      if (backlog && !draft.subject.isCache && backlog.replay()) draft.isDirty = true;
    };
    // In one batch, so that listeners never see the loaded state without the newer actions.
    if (!backlog || !this.isDetached) notifying(take);
    else notifying(() => draft.rehearse(() => (take(), replica.note(undefined), this.seal())));
    if (fault) throw fault[0];
  }

  /** Goes on with the store's own state, as the key holds nothing, or nothing to adopt. */
  private keepOwnState({ text }: Found, lineage: Lineage): void {
    const { draft, replica, isLoading } = this;
    this.enter({ name: 'open' });
    Object.assign(this, { known: { text }, lineage, backup: undefined });
    replica.detach();
    if (!isLoading || draft.isDirty || this.owesWrite || this.isDetached) this.setApart();
    else if (draft.subject.isInitializer) notifying(() => replica.reset());
    else draft.tryRead((state) => replica.assume(state));
  }

  /** Reports text that can't be used. Unless it is copied aside, the key is then left alone. */
  private *reject(found: Found, lineage: Lineage, left: Patch[], fault: MillraceError): Steps {
    const { slot, draft } = this;
    if (found.isPartial) return this.replica.detach();
    const kept = lineage.born ? lineage : this.lineage;
    for (const patch of left) kept.add(patch);
    let error: PersistError | undefined;
    if (fault.code !== 'BAD_STATE' || this.isDetached || draft.isReadOnly)
      error = slot.report(fault.code, 'is not loaded, and is left alone', fault);
    else if (draft.subject.isCache) slot.report(fault.code, 'is ignored', fault);
    else
      error = yield* slot.keepCopy(
        found.text === null ? found.notes.map(([, text]) => text).join('\n') : found.whole(),
        fault,
      );
    if (this.isOver) return;
    this.keepOwnState(found, kept);
    if (error) this.enter({ name: 'refused', error });
  }

  /** Moves the store's changes to the base and the outbox. Returns what that threw, if the state can't be saved. */
  private cut(after = this.lineage): [cause: unknown] | undefined {
    try {
      const cut = this.replica.cut();
      if (cut)
        this.outbox.add(
          cut,
          Math.max(after.latest, this.lineage.latest),
          this.known.text === null ? undefined : this.lineage.born,
        );
    } catch (cause) {
      return [cause];
    }
    this.draft.isDirty = false;
    if (this.standing === 'apart') this.standing = 'ahead';
    return (this.sealFault = undefined);
  }

  private *push(found: Found, notes: Note[], isSaving: boolean, readAt: number): Steps<Outcome> {
    const { slot, draft, phase } = this;
    if (phase.name === 'refused' && isSaving) throw phase.error;
    if (phase.name !== 'open' || draft.isReadOnly) return 'done';
    const fault = !isSaving ? undefined : draft.isDirty ? this.cut() : this.sealFault;
    let outcome: Outcome = 'done';
    if (!this.owesWrite) {
      const spent = spentNotes(notes, found.text, this.lineage);
      // Whatever is not tidied away now is met again by the next read.
      yield* ignoringFaults(found.commit(undefined, spent));
    } else if (this.backup !== undefined) {
      yield* slot.keepBackup(this.backup);
      this.backup = undefined;
      return 'again';
    } else outcome = yield* this.write(found, notes, readAt);
    if (fault) throw this.cannotSave(fault[0]);
    return outcome;
  }

  private *write(found: Found, notes: Note[], readAt: number): Steps<Outcome> {
    const { slot, draft, outbox } = this;
    const { driver } = slot;
    const mayBeLost = driver.isShared && !driver.isAtomic && !draft.subject.isCache;
    let lineage = new Lineage();
    let writes: Writes;
    try {
      if (driver.isShared || driver.keys) outbox.enterIn((lineage = this.nextLineage(readAt)), mayBeLost);
      const tabs = lineage.born ? lineage.toString() : undefined;
      writes = this.replica.write({ version: draft.settings.migrations.length, tabs, keepOnLogout: draft.isKept });
    } catch (cause) {
      throw this.cannotSave(cause);
    }
    const { text } = writes;
    const onLanded = outbox.send(text, lineage, Lineage.parse(readHead(found.text).tabs));
    // Such a write may land although it fails, and live on in another tab's.
    if (mayBeLost && driver.isAsync) outbox.sealIfFew();
    if (text !== found.text) yield* slot.write(found, writes, spentNotes(notes, text, lineage));
    if (this.isOver) return 'done';
    writes.onLanded?.();
    onLanded(mayBeLost);
    Object.assign(this, { known: { text, isOwn: true }, lineage, isStored: true, standing: 'stored' });
    if (!mayBeLost) return 'done';
    const note = driver.putNote && !driver.isAsync ? outbox.landedNote() : undefined;
    return note === undefined || (yield* slot.putNote(note)) ? 'wrote' : 'unnoted';
  }

  /** A copy of the base's lineage, or a new one if this is the first text to have one. */
  private nextLineage(readAt: number): Lineage {
    const lineage = Lineage.parse(this.lineage.toString());
    if (lineage.born) return lineage;
    lineage.born = Math.max(Date.now(), this.endedBorn + 1);
    lineage.floor = readAt - MAX_LAG_MS;
    // Two tabs that both find the key missing may both create it, and that must not pass for a logout.
    if (this.known.text === null)
      lineage.since = this.slot.driver.isAtomic ? lineage.born : Math.max(lineage.floor, this.endedBorn + 1);
    return lineage;
  }

  private cannotSave(cause: unknown): PersistError {
    const code = (cause as MillraceError)?.code === 'TOO_LARGE' ? 'TOO_LARGE' : 'NOT_SERIALIZABLE';
    return this.slot.report(code, 'keeps its last good save', cause);
  }
}

function* ignoringFaults(steps: Steps): Steps {
  try {
    yield* steps;
  } catch {
    // The caller has said why.
  }
}
