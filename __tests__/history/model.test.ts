// Optimistic calls and undo together, against a model that keeps whole copies of the confirmed rows.
import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import { createIndex, createScope, deserialize, HistoryStore, persist, serialize } from 'millrace/core';
import { connectDevtools, record, replay } from 'millrace/devtools';
import { listenTo, raise } from '../support/helpers';
import { spyStorage } from '../support/storage';
import { edited, HandWrittenTickets, openBoard, ReducedTickets, Tickets } from '../support/tickets';

const IDS = ['a', 'b', 'c'];
const edit = fc.record({
  op: fc.constantFrom('put', 'put', 'merge', 'merge', 'tag', 'delete'),
  id: fc.constantFrom(...IDS),
  fields: fc.record({ n: fc.nat(1), m: fc.nat(1) }, { requiredKeys: ['n'], noNullPrototype: true }),
});
const write = fc.record({ kind: fc.constantFrom('push', 'edit'), edit });
const step = fc.oneof(
  { weight: 6, arbitrary: write },
  { weight: 5, arbitrary: fc.record({ kind: fc.constant('start'), edit }) },
  { weight: 4, arbitrary: fc.record({ kind: fc.constantFrom('accept', 'accept', 'refuse', 'abort'), n: fc.nat() }) },
  { weight: 5, arbitrary: fc.record({ kind: fc.constantFrom('undo', 'undo', 'undo', 'redo', 'redo') }) },
  { weight: 1, arbitrary: fc.record({ kind: fc.constantFrom('flush', 'flush', 'reset') }) },
  {
    weight: 2,
    arbitrary: fc.record({
      kind: fc.constant('transaction'),
      writes: fc.array(write, { maxLength: 3 }),
      fails: fc.boolean(),
    }),
  },
);

const same = (a, b) => isDeepStrictEqual(JSON.parse(JSON.stringify([a])), JSON.parse(JSON.stringify([b])));
const fits = (rows, { op, id }) => op === 'put' || op === 'delete' || rows.has(id);

/** The naive model. For a store of rows a row's fields are undone one by one; in the others, a row is one field. */
class Model {
  confirmed = new Map();
  /** Each confirmed row's place. */
  places = new Map();
  count = 0;
  calls = [];
  stacks = { undo: [], redo: [] };

  constructor(hasRows) {
    this.hasRows = hasRows;
  }

  shown() {
    const edits = this.calls.map((call) => call.edit);
    return edits.reduce((rows, each) => (fits(rows, each) ? edited(rows, each) : rows), this.confirmed);
  }

  /** Returns the change, as a list of one or none. */
  write(id, after, place) {
    const change = { id, before: this.confirmed.get(id), after, place: this.places.get(id) };
    const rows = new Map(this.confirmed);
    if (after && !change.before) this.places.set(id, place ?? ++this.count);
    if (after) rows.set(id, after);
    else rows.delete(id);
    this.confirmed = new Map([...rows].sort(([a], [b]) => this.places.get(a) - this.places.get(b)));
    return same(change.before, after) ? [] : [change];
  }

  apply(each) {
    return this.write(each.id, edited(this.confirmed, each).get(each.id));
  }

  addStep(changes) {
    const joined = [];
    for (const change of changes) {
      const earlier = joined.findLast(({ id }) => id === change.id);
      if (earlier && same(earlier.after, change.before)) earlier.after = change.after;
      else joined.push({ ...change });
    }
    const left = joined.filter(({ before, after }) => !same(before, after));
    if (left.length) this.stacks = { undo: [...this.stacks.undo, left], redo: [] };
  }

  reverted(now, { before, after }) {
    if (!this.hasRows || !before || !after || !now) return same(now, after) ? before : now;
    const row = { ...now };
    for (const key of Object.keys({ ...before, ...after })) if (same(now[key], after[key])) row[key] = before[key];
    return JSON.parse(JSON.stringify(row));
  }

  move(from, to) {
    while (this.stacks[from].length) {
      const [rows, places] = [new Map(this.confirmed), new Map()];
      for (const change of [...this.stacks[from].pop()].reverse()) {
        if (!rows.get(change.id)) places.set(change.id, change.place);
        rows.set(change.id, this.reverted(rows.get(change.id), change));
      }
      const made = [...rows].flatMap(([id, row]) => this.write(id, row, places.get(id)));
      if (made.length) return this.stacks[to].push(made);
    }
  }
}

function installMonitor() {
  const monitor = { states: [] };
  const keep = (state) => monitor.states.push(JSON.stringify(state));
  const connection = {
    init: keep,
    send: (_action, state) => keep(state),
    subscribe: (tell) => void (monitor.tell = tell),
  };
  globalThis.window = { __REDUX_DEVTOOLS_EXTENSION__: { connect: () => connection } };
  return monitor;
}
afterAll(() => delete globalThis.window);

test.each([Tickets, ReducedTickets, HandWrittenTickets])(
  '%p matches the model in any order of events',
  async (Class) => {
    jest.useFakeTimers();
    const hasRows = Class === Tickets;
    const inOrder = (pairs) => (hasRows ? [...pairs] : Object.fromEntries(pairs));
    class Undo extends HistoryStore {
      constructor(dispatcher) {
        super(dispatcher, { stores: [Class], actions: ['EDIT', 'SAVE_SUCCESS'] });
      }
    }

    const check = async (steps, usesTools) => {
      const [board, model, storage] = [openBoard(Class), new Model(hasRows), spyStorage()];
      const { scope, store } = board;
      const history = scope.get(Undo);
      const saved = persist(store, { key: 'k', storage });
      const list = hasRows && createIndex(store, { sortBy: (row) => row.n }).all;
      const listeners = { store: listenTo(store), ...(hasRows && { list: listenTo(list) }) };
      if (hasRows) for (const id of IDS) listeners[id] = listenTo(store.key(id));
      const monitor = usesTools && installMonitor();
      if (usesTools) connectDevtools(scope);
      const recorder = usesTools && record(scope);
      const moments = [];
      const sorted = (rows) => [...rows.keys()].sort((a, b) => rows.get(a).n - rows.get(b).n);

      for (const { kind, edit, n, writes, fails } of steps) {
        const [before, objects] = [model.shown(), new Map(store.rows())];
        const call = model.calls[n % model.calls.length];
        const writeOne = ({ kind, edit }) => {
          if (!fits(model.confirmed, edit)) return [];
          board[kind](edit);
          const changes = model.apply(edit);
          return kind === 'edit' ? changes : [];
        };
        if (kind === 'push' || kind === 'edit') model.addStep(writeOne({ kind, edit }));
        else if (kind === 'start') {
          if (fits(before, edit)) model.calls.push(board.save({ ...edit }));
        } else if (kind === 'undo' || kind === 'redo') {
          history[kind]();
          model.move(kind, kind === 'undo' ? 'redo' : 'undo');
        } else if (kind === 'transaction') {
          const start = { confirmed: model.confirmed, places: new Map(model.places) };
          try {
            model.addStep(scope.dispatcher.transaction(() => [writes.flatMap(writeOne), fails && raise('no')][0]));
          } catch (error) {
            if (error !== 'no') throw error;
            Object.assign(model, start);
          }
        } else if (kind === 'reset') {
          await scope.reset();
          Object.assign(model, new Model(hasRows));
        } else if (kind === 'flush') {
          await saved.flush();
          const reopened = createScope().get(Class);
          persist(reopened, { key: 'k', storage: spyStorage({ ...storage.data }) });
          expect(inOrder(reopened.rows())).toEqual(inOrder(model.confirmed));
          expect(inOrder(createScope({ state: scope.dehydrate() }).get(Class).rows())).toEqual(
            inOrder(model.confirmed),
          );
        } else if (call) {
          model.calls = model.calls.filter((other) => other !== call);
          const how = kind === 'accept' && !fits(model.confirmed, call.edit) ? 'refuse' : kind;
          await call[how]();
          if (how === 'accept') model.addStep(model.apply(call.edit));
        }

        const after = model.shown();
        expect([inOrder(store.rows()), board.errors]).toEqual([inOrder(after), []]);
        if (hasRows) expect(list.get().slice()).toEqual(sorted(after));
        const heard = Object.fromEntries(
          Object.entries(listeners).map(([name, spy]) => [name, spy.mock.calls.splice(0).length]),
        );
        const differs = { store: !same(inOrder(before), inOrder(after)), list: !same(sorted(before), sorted(after)) };
        for (const id of IDS) differs[id] = !same(before.get(id), after.get(id));
        // A transaction's actions, and a reset's, may each change a row and leave it as it was between them.
        const isOneAction = kind !== 'reset' && (kind !== 'transaction' || fails);
        for (const name in heard) {
          if (differs[name]) expect([name, heard[name]]).toEqual([name, 1]);
          else if (isOneAction && name !== 'store' && model.calls.length)
            expect([name, heard[name]]).toEqual([name, 0]);
        }
        for (const { id } of hasRows && isOneAction ? model.calls.map((each) => each.edit) : [])
          if (!differs[id]) expect(board.row(id)).toBe(objects.get(id));
        if (usesTools) moments.push([monitor.states.at(-1), inOrder(after)]);
      }

      if (usesTools) {
        const other = createScope({ stores: [Class, Undo] });
        replay(other, deserialize(serialize(recorder.stop())));
        expect(inOrder(other.get(Class).rows())).toEqual(inOrder(model.shown()));
        for (const [state, rows] of [...moments.toReversed(), ...moments.slice(-1)]) {
          monitor.tell({ type: 'DISPATCH', payload: { type: 'JUMP_TO_STATE' }, state });
          expect(inOrder(store.rows())).toEqual(rows);
        }
      }
      for (const call of model.calls) await call.refuse();
      expect(inOrder(store.rows())).toEqual(inOrder(model.confirmed));
      scope.dispose();
    };
    await fc.assert(fc.asyncProperty(fc.array(step, { maxLength: 25, size: 'max' }), fc.boolean(), check), {
      numRuns: Number(process.env.RUNS ?? 150),
    });
  },
);
