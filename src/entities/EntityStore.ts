import type { Action, Untyped } from '../dispatch/actions';
import type { Dispatcher } from '../dispatch/Dispatcher';
import { fail, refuse } from '../dispatch/errors';
import { INTERNAL } from '../dispatch/internal';
import { hold, holds } from '../dispatch/queue';
import { EntityTable, MEMBERSHIP } from './EntityTable';
import { KeySource } from '../stores/KeySource';
import { hasOwn, isPlainObject, sameItems, shallowEqual } from '../stores/plain';
import { type Handlers, type Listenable, Store } from '../stores/Store';
import { callAndIgnoreResult, type StoreCore } from '../stores/StoreCore';

const tableOf = <T, Id>(store: EntityStore<T, Id, Untyped>) =>
  store[INTERNAL].initialize().keyVersions as EntityTable<T, Id>;

/** A subclass with a `dehydrate` of its own has state beyond the rows, which takes a snapshot. */
function hasOnlyRows(this: StoreCore): boolean {
  return this.store.dehydrate === EntityStore.prototype.dehydrate;
}

function markMembership(core: StoreCore, id: unknown): void {
  if (!holds) return hold(() => markMembership(core, id));
  core.mark(id, true);
  core.mark(MEMBERSHIP, true);
}

function write<T, Id>(store: EntityStore<T, Id, Untyped>, id: Id, value: T): void {
  const table = tableOf(store);
  const row = table.rows.get(id);
  if (!row) {
    table.insert(id, value);
    markMembership(store[INTERNAL], id);
  } else if (!shallowEqual(row.value, value)) {
    table.replace(row, value);
    store[INTERNAL].mark(id, true);
  }
}

function erase<T, Id>(store: EntityStore<T, Id, Untyped>, id: Id): boolean {
  const table = tableOf(store);
  const row = table.rows.get(id);
  if (!row) return false;
  table.remove(row);
  markMembership(store[INTERNAL], id);
  return true;
}

function eraseAll<T, Id>(store: EntityStore<T, Id, Untyped>): void {
  for (const id of tableOf(store).ids()) erase(store, id);
}

/**
 * A normalised collection. Each write is O(1) and wakes only the listeners of its id.
 * What a handler returns is ignored.
 *
 * @example
 * class UserStore extends EntityStore<User> {
 *   constructor(dispatcher: Dispatcher) {
 *     super(dispatcher, { USER_UPDATE: ({ user }) => this.set(user.id, user) });
 *   }
 * }
 */
export class EntityStore<T, Id = string, A = Action> extends Store<A> {
  constructor(dispatcher: Dispatcher<A>, handlers?: Handlers<A, EntityStore<T, Id, A>>) {
    super(dispatcher, handlers as Handlers<A>);
    const core = this[INTERNAL];
    core.call = callAndIgnoreResult;
    core.keyVersions = new EntityTable();
    core.logsUndo = hasOnlyRows;
  }

  /** A source that fires when a row is added or removed, and not when one is edited. */
  get membership(): Listenable<this> {
    return new KeySource(this[INTERNAL] as StoreCore<this>, MEMBERSHIP);
  }

  /** How many rows there are. */
  get size(): number {
    return tableOf(this).rows.size;
  }

  /** The row with this id. */
  get(id: Id): T | undefined {
    return tableOf(this).rows.get(id)?.value;
  }

  /** Whether there is a row with this id. */
  has(id: Id): boolean {
    return tableOf(this).rows.has(id);
  }

  /** The ids in the order they were added: the same array until a row is added or removed. */
  ids(): readonly Id[] {
    return tableOf(this).ids();
  }

  /** The rows in the order they were added: the same array until one changes. */
  all(): readonly T[] {
    return tableOf(this).values();
  }

  /** Adds a row, or replaces one in its place. A shallowly equal value changes nothing. */
  set(id: Id, value: T): void {
    if (id === undefined) refuse(`The id in ${this[INTERNAL].name()}.set`, 'defined', id);
    write(this, id, value);
  }

  /** Replaces a row with a copy that has these fields. Throws if there is no such row. */
  merge(id: Id, fields: Partial<T>): void {
    const core = this[INTERNAL];
    const row = tableOf(this).rows.get(id);
    if (!row)
      fail('MISSING_ENTITY', `${core.name()} has no row "${String(id)}" to merge into. Check has(id), or use set().`);
    const before: Untyped = row.value;
    if (typeof fields !== 'object' || !fields) refuse(`The fields in ${core.name()}.merge`, 'an object', fields);
    if (typeof before !== 'object' || !before || Array.isArray(before))
      refuse(`A row that ${core.name()} merges into`, 'an object', before);
    // Such as an Immutable.js Map or Record, whose fields are not its properties.
    if (!isPlainObject(before) && typeof before.merge === 'function') return write(this, id, before.merge(fields));
    if (Object.keys(fields).every((key) => hasOwn(before, key) && Object.is(before[key], (fields as Untyped)[key])))
      return;
    const after = { ...before, ...fields };
    tableOf(this).replace(
      row,
      isPlainObject(before) ? after : Object.setPrototypeOf(after, Object.getPrototypeOf(before)),
    );
    core.mark(id, true);
  }

  /** Removes a row. Returns whether there was one. */
  delete(id: Id): boolean {
    return erase(this, id);
  }

  /** Removes all rows. */
  clear(): void {
    hold(() => eraseAll(this));
  }

  /** The rows as `[id, value]` pairs, in order. Typed loosely so that a subclass can add to it. */
  override dehydrate(): Untyped {
    return tableOf(this).collect((row) => [row.id, row.value]);
  }

  /** Replaces all rows with these `[id, value]` pairs. */
  override rehydrate(state: Untyped): void {
    const isPair = (pair: unknown) => Array.isArray(pair) && pair.length === 2 && pair[0] !== undefined;
    if (!Array.isArray(state) || state.findIndex((pair) => !isPair(pair)) >= 0) {
      fail('BAD_STATE', `${this[INTERNAL].name()} takes its state as an array of [id, value] pairs.`);
    }
    const pairs = state as [Id, T][];
    const ids = tableOf(this).ids();
    hold(() => {
      if (
        !sameItems(
          ids,
          pairs.slice(0, ids.length).map(([id]) => id),
        )
      )
        eraseAll(this);
      for (const [id, value] of pairs) write(this, id, value);
    });
  }
}
