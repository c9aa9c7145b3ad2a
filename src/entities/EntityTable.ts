import { DEV } from '../dispatch/development';
import { clock, undoLog } from '../dispatch/queue';
import type { KeyVersions } from '../stores/StoreCore';

/** The key that an EntityStore marks when a row is added or removed. */
export const MEMBERSHIP = /* @__PURE__ */ Symbol('membership');

/** Every caller gets the same array, so one that sorted it would sort it for all. */
const readOnly = <Item>(items: Item[]) => (DEV && process.env.NODE_ENV !== 'production' ? Object.freeze(items) : items);

interface Row<T, Id> {
  id: Id;
  value: T;
  version: number;
  previous: Row<T, Id>;
  next: Row<T, Id>;
}

/**
 * Rows by id, in the order they were added. The order is a linked ring, not the Map's own, so that
 * a rollback puts a deleted row back in its place in O(1).
 */
export class EntityTable<T, Id> implements KeyVersions {
  readonly rows = new Map<Id, Row<T, Id>>();
  private readonly end = {} as Row<T, Id>;
  private idList: readonly Id[] | undefined = undefined;
  private valueList: readonly T[] | undefined = undefined;
  private membershipVersion = 0;
  /** The last change to any id that has no row. */
  private absentVersion = 0;

  constructor() {
    this.end.previous = this.end.next = this.end;
  }

  ids(): readonly Id[] {
    return (this.idList ||= readOnly(this.collect((row) => row.id)));
  }

  values(): readonly T[] {
    return (this.valueList ||= readOnly(this.collect((row) => row.value)));
  }

  collect<Item>(pick: (row: Row<T, Id>) => Item): Item[] {
    const items: Item[] = [];
    for (let row = this.end.next; row !== this.end; row = row.next) items.push(pick(row));
    return items;
  }

  insert(id: Id, value: T): void {
    const row = { id, value, version: 0, previous: this.end.previous, next: this.end };
    if (undoLog) this.logUndo(id, () => this.unlink(row));
    this.link(row);
  }

  replace(row: Row<T, Id>, value: T): void {
    const before = row.value;
    if (undoLog) this.logUndo(row.id, () => (row.value = before));
    row.value = value;
    this.valueList = undefined;
  }

  remove(row: Row<T, Id>): void {
    if (undoLog) this.logUndo(row.id, () => this.link(row));
    this.unlink(row);
  }

  touch(key: unknown): void {
    const row = this.rows.get(key as Id);
    if (row) row.version = clock;
    else if (key === MEMBERSHIP) this.membershipVersion = clock;
    else this.absentVersion = clock;
  }

  changedAt(key: unknown): number {
    return key === MEMBERSHIP ? this.membershipVersion : (this.rows.get(key as Id)?.version ?? this.absentVersion);
  }

  private link(row: Row<T, Id>): void {
    row.previous.next = row.next.previous = row;
    this.rows.set(row.id, row);
    this.idList = this.valueList = undefined;
  }

  /** The row keeps its own pointers: undo runs in reverse, so they are right again when it is linked back. */
  private unlink(row: Row<T, Id>): void {
    row.previous.next = row.next;
    row.next.previous = row.previous;
    this.rows.delete(row.id);
    this.idList = this.valueList = undefined;
  }

  private logUndo(id: Id, undo: () => void): void {
    const { idList, valueList } = this;
    undoLog!.push(() => {
      undo();
      this.touch(id);
      this.idList = idList;
      this.valueList = valueList;
    });
  }
}
