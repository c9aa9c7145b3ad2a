import { LABELS, PRIORITIES, STATUSES, TEAM, type Ticket } from '../shared/model';
import type { Database } from './Database';

const PARTS =
  'sluice gate,water wheel,grain hoist,flour sifter,order form,invoice export,delivery map,stock report,moisture sensor,night shift rota,price list,sack printer,supplier portal,weighbridge,flood alarm,checkout page'.split(
    ',',
  );
const WORK: Record<Ticket['label'], string[]> = {
  Bug: ['The % stalls', 'Wrong totals in the %', 'The % loses its settings', 'Fix the % that hangs'],
  Feature: ['Add alerts to the %', 'Let crews share the %', 'Keep a history of the %', 'Schedule the %'],
  Design: ['Simplify the %', 'Clearer warnings on the %', 'Larger type for the %', 'Redraw icons for the %'],
  Speed: ['Speed up the %', 'The % is slow', 'Cache readings from the %', 'Profile the %'],
  Chore: ['Test the %', 'Document the %', 'Audit the %', 'Upgrade the %'],
};
const WHEN =
  'after a power cut,at the north mill,during the harvest,on small screens,for new customers,in cold weather,at the end of the month,for bulk orders,when the river is high,on weekends'.split(
    ',',
  );

/** The simulated people who have filled the board, and who go on changing it. Each run makes the same choices. */
export class Team {
  #seed = 1;

  constructor(
    private readonly database: Database,
    private readonly size: number,
  ) {
    for (let i = 0; i < size; i++) {
      const label = this.#pick(LABELS);
      const title = `${this.#pick(WORK[label]).replace('%', this.#pick(PARTS))} ${this.#pick(WHEN)}`;
      const [status, priority, assignee] = [this.#pick(STATUSES), this.#pick(PRIORITIES), this.#pick(TEAM)];
      database.apply({ kind: 'put', id: `t${i + 1}`, ticket: { title, status, priority, label, assignee, rank: i } });
    }
  }

  /** Changes one ticket. Those near the top of the board are picked more often, so that there is something to see. */
  work(): void {
    const id = `t${1 + Math.floor(this.#random() ** 1.8 * this.size)}`;
    const ticket = this.database.get(id);
    if (!ticket) return;
    const next = <T>(values: readonly T[], value: T) => values[(values.indexOf(value) + 1) % values.length];
    const fields = this.#pick([
      { status: next(STATUSES, ticket.status) },
      { priority: next(PRIORITIES, ticket.priority) },
      { assignee: next(TEAM, ticket.assignee) },
    ]);
    this.database.apply({ kind: 'edit', id, fields });
  }

  #random(): number {
    return (this.#seed = (this.#seed * 48271) % 2147483647) / 2147483647;
  }

  #pick<T>(values: readonly T[]): T {
    return values[Math.floor(this.#random() * values.length)];
  }
}
