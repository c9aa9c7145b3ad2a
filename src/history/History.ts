import { routeKey } from '../dispatch/actions';
import { dispatcherOf } from '../dispatch/Dispatcher';
import { fail } from '../dispatch/errors';
import { observe } from '../dispatch/observe';
import { hold } from '../dispatch/queue';
import { attempt } from '../dispatch/thrown';
import { follow } from '../journal/change';
import { currentTransaction, onCommit, onRollback, recordChanges } from '../journal/log';
import { isReplay, origin } from '../journal/origin';
import { withConfirmedState } from '../stores/registry';
import { resolve, type Sources } from '../stores/source';
import { StoreCore } from '../stores/StoreCore';
import { resetWith } from '../scope/reset';
import { type Edit, toEdit, write } from './edits';
import { afterMove, type Direction, EMPTY, nextStep, type Stacks, withStep } from './Stacks';

/** One change that an undo or a redo makes. */
export interface HistoryChange {
  /** The store's name. */
  store: string;
  /** The row's id, or `undefined` for a store's whole state. */
  id: unknown;
  /** The value that is replaced, or `undefined` if the row returns. */
  before: unknown;
  /** The value that replaces it, or `undefined` if the row is deleted. */
  after: unknown;
}

export interface MoveAction {
  type: string;
  changes: HistoryChange[];
  /** By position in `changes`, the place in its store's order that a deleted row returns to. */
  places?: Record<number, number>;
}

export interface Settings {
  prefix: string;
  stores: Sources;
  isOwn(action: unknown): unknown;
  groupBy(action: unknown): unknown;
  limit: number;
}

/** The user's changes in a transaction that is yet to commit. */
interface OpenStep {
  transaction: object | undefined;
  edits: Edit[];
  group: unknown;
}

export const typeOf = (prefix: string, direction: Direction): string => `${prefix}_${direction.toUpperCase()}`;

/** A HistoryStore's internals: it reads the user's changes from the journal, and makes the actions that reverse them. */
export class History {
  stacks: Stacks = EMPTY;
  private open: OpenStep | undefined = undefined;
  private stores: StoreCore[] = [];

  constructor(
    private readonly core: StoreCore,
    readonly settings: Settings,
  ) {}

  start(): void {
    const { core } = this;
    this.stores = [
      ...new Set(resolve(this.settings.stores, core.router).map(({ feed, key }) => this.check(feed, key))),
    ];
    const twin = this.stores.find((store) => this.storeNamed(store.name()) !== store);
    if (twin)
      fail('DISPLAY_NAME', `${core.name()} has two stores named ${twin.name()}. Give each its own displayName.`);
    core.cleanUps.push(
      observe(core.router, (step, action, receiver) => (receiver ? step() : this.onAction(step, action))),
      // After a logout, an undo must not bring back a row that the last user deleted.
      resetWith(core, () => this.clear()),
      ...this.stores.map((store) =>
        follow(store, { read: (change) => change.origin === 'reset' && this.set(EMPTY, undefined) }),
      ),
    );
  }

  clear(): void {
    if (!isReplay(origin)) hold(() => this.set(EMPTY, undefined));
  }

  /** Dispatches the action that undoes or redoes one step, if any is left. */
  move(direction: Direction): void {
    const { core } = this;
    const dispatcher = dispatcherOf(core.router);
    dispatcher.wait(() => {
      const { edits } = hold(() => {
        this.closeStep();
        return withConfirmedState(core.registry, () => nextStep(this.stacks[direction]));
      });
      if (edits.length) dispatcher.dispatch(toAction(typeOf(this.settings.prefix, direction), edits));
      else hold(() => this.set(afterMove(this.stacks, direction, [], []), undefined));
    });
  }

  /** The handler of those actions. It makes the changes that they carry, so that a recording replays them. */
  onMove(direction: Direction, { type, changes, places = {} }: MoveAction): void {
    const stores = Array.isArray(changes) ? changes.map((change) => this.storeNamed(change?.store)) : [undefined];
    if (!stores.every((store, i) => store && !store.table === (changes[i].id === undefined)))
      fail(
        'BAD_ARGUMENT',
        `${type} has changes that don't fit the stores of ${this.core.name()}. Call ${direction}().`,
      );
    const { rest } = nextStep(this.stacks[direction]);
    const made = this.editsOf(() =>
      changes.forEach(({ id, after }, i) =>
        attempt(() => write(stores[i]!, id, after, places[i] ?? (after === undefined ? 0 : undefined))),
      ),
    );
    this.set(afterMove(this.stacks, direction, rest, made), undefined);
  }

  private onAction(step: () => void, action: unknown): void {
    const { prefix, isOwn, groupBy } = this.settings;
    const type = routeKey(action);
    let own: { group: unknown } | undefined;
    if (type !== typeOf(prefix, 'undo') && type !== typeOf(prefix, 'redo'))
      attempt(() => isOwn(action) && (own = { group: groupBy(action) }));
    if (!own) return step();

    const edits = this.editsOf(step);
    if (!edits.length) return;
    const transaction = currentTransaction();
    if (this.open?.transaction !== transaction) this.closeStep();
    const open = this.open ?? { transaction, edits: [], group: own.group };
    const { length } = open.edits;
    onRollback(() => (open.edits.length = length));
    for (const edit of edits) open.edits.push(edit);
    this.set(this.stacks, open);
    onCommit(() => this.open === open && hold(() => this.closeStep()));
  }

  /** The changes of its stores that `run` makes as its own, and not by lifting or redoing provisional ones. */
  private editsOf(run: () => void): Edit[] {
    return recordChanges<StoreCore>(run)
      .filter(({ store, key, origin: from }) => from === origin && !store.table === (key === undefined))
      .filter(({ store }) => this.stores.includes(store))
      .map(toEdit);
  }

  private closeStep(): void {
    const { open } = this;
    if (open) this.set(withStep(this.stacks, open.edits, open.group, this.settings.limit), undefined);
  }

  /** Call it with the queue held. */
  private set(stacks: Stacks, open: OpenStep | undefined): void {
    const before = { stacks: this.stacks, open: this.open };
    onRollback(() => Object.assign(this, before));
    Object.assign(this, { stacks, open });
    if (!stacks.undo.length !== !before.stacks.undo.length || !stacks.redo.length !== !before.stacks.redo.length)
      this.core.mark(undefined, true);
  }

  private storeNamed(name: string): StoreCore | undefined {
    return this.stores.find((store) => store.name() === name);
  }

  private check(feed: unknown, key: unknown): StoreCore {
    const name = this.core.name();
    if (!(feed instanceof StoreCore) || key !== undefined || feed.router !== this.core.router)
      fail('BAD_ARGUMENT', `Each of the stores of ${name} must be a whole store on its own dispatcher.`);
    if (!feed.hasProtocol())
      fail('NOT_IMPLEMENTED', `${feed.name()} needs dehydrate() and rehydrate() for ${name} to undo its changes.`);
    return feed;
  }
}

function toAction(type: string, edits: readonly Edit[]): MoveAction {
  const action: MoveAction = { type, changes: [] };
  edits.forEach(({ core, id, before, after }, i) => {
    action.changes.push({ store: core.name(), id, before: before.value, after: after.value });
    if (after.order && (!before.order || after.value === undefined)) (action.places ??= {})[i] = after.order;
  });
  return action;
}
