import type { Change, Cursor, Ticket } from '../shared/model';
import { Refusal } from './checks';

const PAGE_SIZE = 1000;
const MAX_TICKETS = 250_000;

/** A ticket as one revision left it. A deleted ticket keeps its number, for an undo to bring back. */
interface Entry {
  id: string;
  revision: number;
  number: number;
  ticket: Ticket | undefined;
}

/** The tickets, in memory, and the log from which clients catch up. */
export class Database {
  readonly #run = crypto.randomUUID();
  readonly #latest = new Map<string, Entry>();
  /** In order of revision. Entries that later ones have replaced are dropped from time to time. */
  #log: Entry[] = [];
  #revision = 0;

  get(id: string): Ticket | undefined {
    return this.#latest.get(id)?.ticket;
  }

  /** Makes a change, and returns it as it was made. */
  apply(change: Change): Change {
    const { id } = change;
    const { ticket, number = this.#latest.size + 1 } = this.#latest.get(id) ?? {};
    if (change.kind === 'put') {
      if (ticket) throw new Refusal('That ticket exists already.');
      if (number > MAX_TICKETS) throw new Refusal('The board is full.');
      const added = { ...change.ticket, number };
      this.#write(id, number, added);
      return { kind: 'put', id, ticket: added };
    }
    if (!ticket) throw new Refusal('That ticket has been deleted.');
    this.#write(id, number, change.kind === 'edit' ? { ...ticket, ...change.fields } : undefined);
    return change;
  }

  isUpToDate(cursor: Cursor | null): boolean {
    return cursor?.run === this.#run && cursor.revision === this.#revision;
  }

  /** The next tickets that have changed since `cursor`, each once and as it is now. */
  pageAfter(cursor: Cursor | null) {
    const log = this.#log;
    const isFresh = cursor?.run !== this.#run;
    const changes: Change[] = [];
    let next = isFresh ? 0 : this.#positionAfter(cursor.revision);
    for (; next < log.length && changes.length < PAGE_SIZE; next++) {
      const { id, ticket } = log[next];
      if (this.#isLatest(log[next])) changes.push(ticket ? { kind: 'put', id, ticket } : { kind: 'delete', id });
    }
    const revision = log[next - 1]?.revision ?? 0;
    return { changes, isFresh, cursor: { run: this.#run, revision }, progress: log.length ? next / log.length : 1 };
  }

  #write(id: string, number: number, ticket: Ticket | undefined): void {
    const entry = { id, number, ticket, revision: ++this.#revision };
    this.#latest.set(id, entry);
    if (this.#log.push(entry) > 2 * this.#latest.size) this.#log = this.#log.filter((each) => this.#isLatest(each));
  }

  #isLatest(entry: Entry): boolean {
    return this.#latest.get(entry.id) === entry;
  }

  #positionAfter(revision: number): number {
    let [low, high] = [0, this.#log.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.#log[middle].revision <= revision) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
