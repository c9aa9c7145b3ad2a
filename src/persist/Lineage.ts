import { type Edit, type Part, partsOf, type Referee } from './merge';

const MAX_TABS = 16;
const MAX_STAMPS = 100;

/** One tab's write, named by the tab and a time that only goes forward. */
export interface Write {
  readonly tab: string;
  readonly time: number;
  /** The time of that tab's write before it, or 0. */
  readonly previous: number;
  /** When it was known to be stored under the key, if it ever was. */
  landedAt?: number;
}

/** A write that is included without its tab's earlier ones is listed under a name of its own. */
const aloneAs = ({ tab, time }: Write) => `${tab}_${time.toString(36)}`;

export const randomId = (): string => Math.random().toString(36).slice(2, 8).padEnd(6, '0');

/** A short name for a part of a row, which gives away neither its id nor its field. */
function hash({ within = '', id }: Edit, part: Part): string {
  const name = `${within} ${typeof id} ${String(id)} ${Array.isArray(part) ? `.${String(part[0])}` : part}`;
  let sum = 0x811c9dc5;
  for (let i = 0; i < name.length; i++) sum = Math.imul(sum ^ name.charCodeAt(i), 0x1000193);
  return (sum >>> 1).toString(36);
}

const raise = (times: Map<string, number>, name: string, time: number) =>
  times.set(name, Math.max(time, times.get(name) ?? 0));

const latestFirst = (times: Map<string, number>) => [...times].sort((a, b) => b[1] - a[1]);

/**
 * Which writes a stored text includes. It is saved with the text, so that a tab can tell a change that another tab
 * has seen and taken back from one that was written over unseen, with no message from that tab.
 */
export class Lineage {
  /** When the key was created, or 0 if the text has no lineage. */
  born = 0;
  /** The key had been deleted by this time, so whatever was born earlier is from before a logout. */
  since = 0;
  /** Writes up to this time count as included, for a tab that is not listed. */
  floor = 0;
  /** The time of each tab's last write that is included. */
  readonly tabs = new Map<string, number>();
  /** When each of the parts written last was written. */
  private readonly stamps = new Map<string, number>();

  /** Whatever is malformed is left out. */
  static parse(text = ''): Lineage {
    const lineage = new Lineage();
    const [born, since, floor, ...entries] = text.split(' ');
    if (!/^(-?\w{1,10}( |$)){3}/.test(text)) return lineage;
    lineage.born = parseInt(born, 36) || 0;
    const toTime = (offset: string) => lineage.born + (parseInt(offset, 36) || 0);
    lineage.since = toTime(`-${since}`);
    lineage.floor = toTime(floor);
    for (const entry of entries) {
      const [, name, sign, offset] = /^(\w+)([=:])(-?\w{1,10})$/.exec(entry) ?? [];
      if (name) (sign === '=' ? lineage.tabs : lineage.stamps).set(name, toTime(offset));
    }
    return lineage;
  }

  /** It keeps only the latest tabs and stamps, so its length is bounded. */
  toString(): string {
    const { born } = this;
    const offset = (time: number) => (time - born).toString(36);
    const tabs = latestFirst(this.tabs);
    return [
      born.toString(36),
      (born - this.since).toString(36),
      offset(Math.max(this.floor, tabs[MAX_TABS]?.[1] ?? 0)),
      ...tabs.slice(0, MAX_TABS).map(([tab, time]) => `${tab}=${offset(time)}`),
      ...latestFirst(this.stamps)
        .slice(0, MAX_STAMPS)
        .map(([name, time]) => `${name}:${offset(time)}`),
    ].join(' ');
  }

  get latest(): number {
    return Math.max(this.born, ...this.tabs.values());
  }

  includes(write: Write): boolean {
    const { tab, time, landedAt } = write;
    return time <= (this.tabs.get(tab) ?? (landedAt === undefined ? 0 : this.floor)) || this.tabs.has(aloneAs(write));
  }

  /** Whether some write that `other` includes is not included here. */
  lacksAnyOf(other: Lineage): boolean {
    return [...other.tabs].some(
      ([name, time]) => !this.includes({ tab: name.split('_')[0], time, previous: 0, landedAt: time }),
    );
  }

  /** Whether all the writes that its tab made before this one are included. */
  leadsUpTo({ tab, previous }: Write): boolean {
    return previous <= (this.tabs.get(tab) ?? Math.max(this.floor, 0));
  }

  add(write: Write, edits: readonly Edit[] = []): void {
    const { tab, time } = write;
    raise(this.tabs, this.leadsUpTo(write) ? tab : aloneAs(write), time);
    for (const edit of edits.slice(-MAX_STAMPS)) {
      for (const part of partsOf(edit)) raise(this.stamps, hash(edit, part), time);
    }
  }

  /**
   * Judges the edits of a write that is made late. A row that is missing has been deleted if a stamp says so. If that
   * stamp could have been crowded out, it has been deleted unless the text `lacksWrites`, one of which may have added it.
   */
  refereeOf(time: number, lacksWrites: boolean): Referee {
    const stampOf = (edit: Edit, part: Part) => this.stamps.get(hash(edit, part)) ?? 0;
    return {
      isOutdated: (edit, part) => stampOf(edit, part) > time,
      isDeleted: (edit) => stampOf(edit, 'deleted') > 0 || (this.stamps.size >= MAX_STAMPS && !lacksWrites),
    };
  }
}
