import { type Codecs, encode } from '../serialize/encoding';
import { type Lineage, randomId } from './Lineage';
import { trim } from './merge';
import { isVoid, type Patch, writeNote } from './notes';
import type { Cut } from './Replica';
import { parse } from './values';

/** How many characters of patches that have landed are kept, in memory and in the tab's note. */
const MAX_KEPT = 200_000;
/** How long the note of a write is kept. Another tab's view of `localStorage` is behind by far less. */
export const NOTE_LIFE_MS = 10_000;

interface OwnPatch extends Patch {
  /** Until its edits are encoded. */
  cut?: Cut;
  encoded?: string;
  /** Whether it may go back to being an unsaved change, as no one else can have it. */
  mayWithdraw: boolean;
  /** The text of the last write that carried it. One that failed may have landed all the same. */
  sentAs?: string;
}

/** This tab's changes, from when they are taken from the store until no other tab can write over them unseen. */
export class Outbox {
  readonly tab = randomId();
  private patches: OwnPatch[] = [];
  private lastTime = 0;

  constructor(
    private readonly codecs: Codecs,
    private readonly version: number,
  ) {}

  get isEmpty(): boolean {
    return !this.patches.length;
  }

  get hasUnsent(): boolean {
    return this.patches.some((patch) => !patch.hasLanded);
  }

  /** Its time is after that of the `latest` write that the tab knows, whatever the clock says. */
  add(cut: Cut, latest: number, born: number | undefined): void {
    this.seal();
    const time = (this.lastTime = Math.max(Date.now(), latest + 1, this.lastTime + 1));
    const { tab, version, codecs } = this;
    const edits = () => parse(this.encoded(patch), codecs);
    const patch: OwnPatch = { tab, time, version, born, hasLanded: false, edits, cut, mayWithdraw: true };
    this.patches.push(patch);
  }

  /** From now on, the patches stand whatever the store holds. */
  seal(): void {
    for (const patch of this.patches) patch.mayWithdraw = false;
  }

  clear(): void {
    this.patches = [];
  }

  /**
   * Learns from a read what became of its writes. A write that failed is withdrawn, so that failures don't pile up;
   * the result tells whether one was.
   */
  settle(text: string | null, lineage: Lineage): boolean {
    for (const patch of this.patches) {
      if (!patch.hasLanded && (patch.sentAs === text || lineage.includes(patch, false))) this.land(patch, lineage);
    }
    // A text with no lineage can't tell whether it includes a patch, and is taken at its word.
    this.patches = this.patches.filter((patch) => !patch.hasLanded || (lineage.born && !isVoid(patch, text, lineage)));
    const last = this.patches[this.patches.length - 1];
    if (!last?.mayWithdraw) return false;
    this.patches.pop()!.cut!.undo();
    return true;
  }

  missingFrom(lineage: Lineage): OwnPatch[] {
    return this.patches.filter((patch) => !lineage.includes(patch, patch.hasLanded));
  }

  /** Enters its patches in the lineage of a text that is about to be written. */
  enterIn(lineage: Lineage, withStamps: boolean): void {
    for (const patch of this.missingFrom(lineage))
      lineage.add(patch, withStamps ? (patch.cut?.edits() ?? patch.edits()) : []);
  }

  /** Notes that a write carries all its patches. Call the result once that has landed. */
  send(text: string, lineage: Lineage): (mayBeLost: boolean) => void {
    const sent = this.patches.filter((patch) => !patch.hasLanded);
    for (const patch of sent) patch.sentAs = text;
    return (mayBeLost) => {
      for (const patch of sent) this.land(patch, lineage);
      let room = MAX_KEPT;
      const latestFirst = this.patches.reverse();
      const isKept = (patch: OwnPatch) =>
        !patch.hasLanded || (mayBeLost && room > 0 && ((room -= this.encoded(patch).length), true));
      this.patches = latestFirst.filter(isKept).reverse();
    };
  }

  /** The note of a page that is leaving: what may not have landed. */
  unsentNote(): string {
    this.seal();
    return writeNote(this.patches.filter((patch) => !patch.hasLanded).map((patch) => [patch, this.encoded(patch)]));
  }

  /** The note of its latest writes, unless the last alone is too long to store twice. */
  landedNote(): string | undefined {
    const entries: [Patch, string][] = [];
    let room = MAX_KEPT;
    for (const patch of this.patches.filter(({ hasLanded }) => hasLanded).reverse()) {
      const encoded = this.encoded(patch);
      if ((room -= encoded.length + 100) < 0 || (entries.length && Date.now() - patch.time > NOTE_LIFE_MS)) break;
      entries.unshift([patch, encoded]);
    }
    return entries.length ? writeNote(entries) : undefined;
  }

  private land(patch: OwnPatch, { born }: Lineage): void {
    Object.assign(patch, { hasLanded: true, mayWithdraw: false, sentAs: undefined, born });
  }

  private encoded(patch: OwnPatch): string {
    if (patch.encoded === undefined) {
      const edits = patch.cut!.edits();
      // With nothing stored, there is no state for some fields to be set in.
      patch.encoded = encode(patch.born === undefined ? edits : edits.map(trim), this.codecs);
    }
    if (!patch.mayWithdraw) patch.cut = undefined;
    return patch.encoded;
  }
}
