/**
 * A note is a tab's changes, stored beside the key where no other tab writes. A page that is closing leaves one, as it
 * has no time to read and merge. On `localStorage` each write leaves one, in case another tab writes over it unseen.
 */
import type { Untyped } from '../dispatch/actions';
import { type Codecs, decode, parseJson } from '../serialize/encoding';
import { isPlainObject } from '../stores/plain';
import type { Lineage, Write } from './Lineage';
import type { Edit } from './merge';

/** The changes of one write. */
export interface Patch extends Write {
  /** The number of migrations that its tab had. */
  readonly version: number;
  /** When the text that it changes was born. It has none if nothing was stored. */
  born: number | undefined;
  /** Whether it is known to have been stored under the key once. */
  hasLanded: boolean;
  /** New objects at each call, since a store may write to what it is given. */
  edits(): Edit[];
}

export const isNote = (text: unknown): text is string => typeof text === 'string' && text.startsWith('[{"tab":"');

/** Each patch comes with its edits, encoded. */
export function writeNote(patches: [Patch, string][]): string {
  const entries = patches.map(([{ tab, time, version, born, hasLanded }, edits]) => {
    const head = JSON.stringify({ tab, time, version, born, hasLanded });
    return `${head.slice(0, -1)},"edits":${edits}}`;
  });
  return `[${entries.join()}]`;
}

const isEdit = (edit: unknown) =>
  isPlainObject(edit) &&
  ['add', 'change', 'delete'].includes(edit.kind as string) &&
  (edit.fields === undefined || Array.isArray(edit.fields)) &&
  (edit.order === undefined || (Number.isFinite(edit.order) && (edit.order as number) > 0));

/** What can't be read gives no patch, or no edits: a damaged note must not cost the state beside it. */
export function readNote(text: string, codecs: Codecs): Patch[] {
  function listOf(read: () => Untyped, isItem: (item: Untyped) => boolean): Untyped[] {
    try {
      const items = read();
      return items.every(isItem) ? items : [];
    } catch {
      return [];
    }
  }
  const isEntry = ({ tab, time, version }: Untyped) =>
    /^\w+$/.test(tab) && Number.isSafeInteger(time) && Number.isInteger(version) && version >= 0;
  return listOf(() => parseJson(text), isEntry).map(({ tab, time, version, born, hasLanded, edits }) => ({
    tab,
    time,
    version,
    born,
    hasLanded,
    edits: () => listOf(() => decode(edits, codecs), isEdit),
  }));
}

/** Whether the text that a patch changes has since been deleted, or replaced by one that is not its descendant. */
export function isVoid({ born }: Patch, text: string | null, lineage: Lineage): boolean {
  return born !== undefined && (text === null || lineage.since > born || (born > 0 && !lineage.born));
}
