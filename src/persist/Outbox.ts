import { type Codecs, encode } from '../serialize/encoding';
import { type Lineage, randomId } from './Lineage';
import { trim } from './merge';
import { isVoid, NOTE_LIFE_MS, type NoteText, type Patch, writeNote } from './notes';
import type { Cut } from './Replica';
import { parse } from './values';

/** How many characters of patches that have landed are kept in memory, and in one note. */
const MAX_KEPT = 1_000_000;
const MAX_NOTE = 100_000;
const MAX_UNSENT = 10;

interface OwnPatch extends Patch {
  /** Until its edits are encoded. */
  cut?: Cut;
  encoded?: string;
  /** Whether it may go back to being an unsaved change, as no one else can have it. */
  mayWithdraw: boolean;
  /** The text of the last write that carried it. One that failed may have landed all the same. */
  sentAs?: string;
}

const isUnsent = (patch: Patch) => patch.landedAt === undefined;

/** This tab's changes, from when they are taken from the store until no other tab can write over them unseen. */
export class Outbox {
  readonly tab = randomId();
  private patches: OwnPatch[] = [];
  /** The time of its last patch that stands. */
  private lastTime = 0;

  constructor(
    private readonly codecs: Codecs,
    private readonly version: number,
  ) {}

  get isEmpty(): boolean {
    return !this.patches.length;
  }

  get hasUnsent(): boolean {
    return this.patches.some(isUnsent);
  }

  /** Its time is after that of the `latest` write that the tab knows, whatever the clock says. */
  add(cut: Cut, latest: number, born: number | undefined): void {
    this.seal();
    const { tab, version, codecs, lastTime: previous } = this;
    const time = (this.lastTime = Math.max(Date.now(), latest + 1, previous + 1));
    const edits = () => parse(this.encoded(patch), codecs);
    const patch: OwnPatch = { tab, time, previous, version, born, edits, cut, mayWithdraw: true };
    this.patches.push(patch);
  }

  /** From now on, the patches stand whatever the store holds. */
  seal(): void {
    for (const patch of this.patches) patch.mayWithdraw = false;
  }

  /** Seals them, unless so many have failed that they must stop piling up. */
  sealIfFew(): void {
    if (this.patches.filter(isUnsent).length <= MAX_UNSENT) this.seal();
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
      if (isUnsent(patch) && (patch.sentAs === text || lineage.includes(patch))) this.land(patch, lineage);
    }
    // A text with no lineage can't tell whether it includes a patch, and is taken at its word.
    this.patches = this.patches.filter((patch) => isUnsent(patch) || (lineage.born && !isVoid(patch, text, lineage)));
    if (!this.patches[this.patches.length - 1]?.mayWithdraw) return false;
    const { cut, previous } = this.patches.pop()!;
    cut!.undo();
    this.lastTime = previous;
    return true;
  }

  missingFrom(lineage: Lineage): OwnPatch[] {
    return this.patches.filter((patch) => !lineage.includes(patch));
  }

  /** Enters its patches in the lineage of a text that is about to be written. */
  enterIn(lineage: Lineage, withStamps: boolean): void {
    for (const patch of this.missingFrom(lineage))
      lineage.add(patch, withStamps ? (patch.cut?.edits() ?? patch.edits()) : []);
    if (this.lastTime) lineage.add({ tab: this.tab, time: this.lastTime, previous: 0 });
  }

  /** Notes that a write carries the patches that the text it `replaces` lacks. Call the result once that has landed. */
  send(text: string, lineage: Lineage, replaces: Lineage): (mayBeLost: boolean) => void {
    const sent = this.missingFrom(replaces);
    for (const patch of sent) patch.sentAs = text;
    return (mayBeLost) => {
      for (const patch of sent) this.land(patch, lineage);
      let room = mayBeLost ? MAX_KEPT : 0;
      const hasRoom = (patch: OwnPatch) => room > 0 && ((room -= this.encoded(patch).length + 1000), true);
      this.patches = this.patches
        .reverse()
        .filter((patch) => isUnsent(patch) || hasRoom(patch))
        .reverse();
    };
  }

  /** The note of a page that is leaving: what may not have landed. */
  unsentNote(): NoteText {
    this.seal();
    return [this.tab, writeNote(this.patches.filter(isUnsent).map((patch) => [patch, this.encoded(patch)]))];
  }

  /**
   * The note of its latest writes, unless the last alone is too long to store twice. Its name changes with the time,
   * so that a note which any tab may delete for its age is never written again.
   */
  landedNote(): NoteText | undefined {
    const landed = this.patches
      .filter((patch) => !isUnsent(patch))
      .reverse()
      .sort((a, b) => b.landedAt! - a.landedAt!);
    const periodOf = (patch: Patch) => Math.floor((patch.landedAt! * 2) / NOTE_LIFE_MS);
    const entries: [Patch, string][] = [];
    let room = MAX_NOTE;
    for (const patch of landed) {
      const encoded = this.encoded(patch);
      if ((room -= encoded.length + 100) < 0 || periodOf(patch) !== periodOf(landed[0])) break;
      entries.unshift([patch, encoded]);
    }
    return entries.length ? [this.tab + periodOf(landed[0]).toString(36), writeNote(entries)] : undefined;
  }

  private land(patch: OwnPatch, { born }: Lineage): void {
    Object.assign(patch, { landedAt: Date.now(), mayWithdraw: false, sentAs: undefined, born });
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
