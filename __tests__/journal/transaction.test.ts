import fc from 'fast-check';
import { createScope, derive, Dispatcher, EntityStore, Store } from 'millrace/core';
import { Counter, expectError, listenTo, logged, named, raise, Rows, thrownBy } from '../support/helpers';

let d, counter, listener, subscriber;
const add = (by = 1) => d.dispatch({ type: 'ADD', by });
const rollBack = (run) => expect(thrownBy(() => d.transaction(() => (run(), raise('no'))))).toBe('no');
beforeEach(() => {
  d = new Dispatcher();
  counter = new Counter(d);
  listener = listenTo(counter);
  d.subscribe('ADD', (subscriber = jest.fn()));
});

test('state is visible inside, and subscribers and listeners wait for the end', () => {
  const result = d.transaction(() => {
    add(1);
    add(2);
    return [counter.getState(), subscriber.mock.calls.length, listener.mock.calls.length];
  });
  expect(result).toEqual([3, 0, 0]);
  expect(subscriber.mock.calls.map(([action]) => action.by)).toEqual([1, 2]);
  expect(listener).toHaveBeenCalledTimes(1);
});

test('a throw restores state, tells nobody, runs onRollback and is rethrown', () => {
  const double = derive([counter], (store) => store.getState() * 2);
  const heard = listenTo(double);
  const onRollback = jest.fn(() => counter.getState());
  const fail = () => (add(), expect(double.get()).toBe(2), raise('no'));
  expect(thrownBy(() => d.transaction(fail, onRollback))).toBe('no');
  expect([onRollback.mock.calls, onRollback.mock.results[0].value]).toEqual([[['no']], 0]);
  expect([counter.getState(), double.get(), counter.hasChanged()]).toEqual([0, 0, false]);
  for (const spy of [listener, subscriber, heard]) expect(spy).not.toHaveBeenCalled();
});

test('onRollback may dispatch', () => {
  thrownBy(() =>
    d.transaction(
      () => (add(1), raise('no')),
      () => add(10),
    ),
  );
  expect([counter.getState(), subscriber.mock.calls.length, listener.mock.calls.length]).toEqual([10, 1, 1]);
});

test('a listener that throws after the commit undoes nothing', () => {
  counter.addChangeListener(() => raise('late'));
  const onRollback = jest.fn();
  expect(thrownBy(() => d.transaction(add, onRollback))).toBe('late');
  expect([counter.getState(), onRollback.mock.calls]).toEqual([1, []]);
});

test('what a handler leaves to wait is part of the transaction, even one opened by a listener', () => {
  const trigger = new Store(d, { GO() {} });
  new Store(d, { LATER: () => (d.wait(add), false) });
  trigger.addChangeListener(() => rollBack(() => (d.dispatch({ type: 'LATER' }), expect(counter.getState()).toBe(1))));
  d.dispatch({ type: 'GO' });
  expect(counter.getState()).toBe(0);
});

test('any store with the state protocol is restored, silently even if its rehydrate emits', () => {
  class Notes extends Store {
    items = [];
    dehydrate() {
      return [...this.items];
    }
    rehydrate(items) {
      this.items = items;
      this.emitChange();
    }
  }
  const notes = new Notes(d, { ADD: () => void notes.items.push('x') });
  const heard = listenTo(notes);
  rollBack(add);
  expect([notes.items, heard.mock.calls]).toEqual([[], []]);
});

test('a store without the protocol keeps its change, notifies, and is named once', () => {
  const warnings = logged('warn');
  let count = 0;
  const heard = listenTo(named('Legacy', new Store(d, { ADD: () => ++count })));
  rollBack(add);
  rollBack(add);
  expect([count, heard.mock.calls.length, counter.getState()]).toEqual([2, 2, 0]);
  expect(warnings).toEqual([expect.stringMatching(/Legacy.*dehydrate/)]);
});

test('a store without the protocol that syncs with a restored one follows it back', () => {
  logged('warn');
  let mirror;
  named('Mirror', new Store(d)).syncWith([counter], () => (mirror = counter.getState()));
  rollBack(() => (add(), expect(mirror).toBe(1)));
  expect(mirror).toBe(0);
});

test('a rollback leaves what a store set up when it was first used inside', () => {
  class Seeded extends Rows {
    static displayName = 'Seeded';
    initialize() {
      this.set('seed', 1);
    }
  }
  const scope = createScope({ state: { stores: { Counter: 7 } } });
  rollBack(() => [scope.get(Seeded), scope.get(Counter)]);
  expect([scope.get(Seeded).ids(), scope.get(Counter).getState()]).toEqual([['seed'], 7]);
});

test('an async function is refused before it starts, and one that returns a promise is rolled back', () => {
  expectError(() => d.transaction(async () => add()), 'ASYNC_TRANSACTION');
  expectError(() => d.transaction(() => Promise.resolve(add())), 'ASYNC_TRANSACTION');
  expect([counter.getState(), listener.mock.calls]).toEqual([0, []]);
});

test('an EntityStore is rolled back by its writes, with no snapshot, and keeps its arrays', () => {
  const rows = new Rows(d);
  for (const id of 'abc') rows.set(id, { id });
  const [ids, all] = [rows.ids(), rows.all()];
  const snapshot = jest.spyOn(Object.getPrototypeOf(Rows.prototype), 'dehydrate');
  rollBack(() => (d.dispatch({ type: 'DELETE', id: 'a' }), rows.ids()));
  expect(snapshot).not.toHaveBeenCalled();
  expect(rows.ids()).toBe(ids);
  expect(rows.all()).toBe(all);
});

class RowsAndCount extends Rows {
  count = 0;
  set(id, value) {
    this.count++;
    super.set(id, value);
  }
  dehydrate() {
    return { rows: super.dehydrate(), count: this.count };
  }
  rehydrate({ rows, count }) {
    super.rehydrate(rows);
    this.count = count;
  }
}

test('an EntityStore with state beyond its rows has that restored too', () => {
  const rows = new RowsAndCount(d);
  rollBack(() => d.dispatch({ type: 'SET', id: 'a', value: 1 }));
  expect([rows.count, rows.size]).toEqual([0, 0]);
});

const IDS = ['a', 'b', 'c', 'd'];
const id = fc.constantFrom(...IDS);
const value = fc.record({ n: fc.nat(2) });
const { step } = fc.letrec((tie) => ({
  step: fc.oneof(
    { maxDepth: 3, depthSize: 'large' },
    { weight: 3, arbitrary: fc.record({ type: fc.constantFrom('SET', 'SET', 'MERGE', 'DELETE'), id, value }) },
    { weight: 1, arbitrary: fc.record({ type: fc.constantFrom('ADD', 'ADD', 'CLEAR') }) },
    {
      weight: 2,
      arbitrary: fc.record({
        steps: fc.array(tie('step'), { maxLength: 5 }),
        fails: fc.boolean(),
        isCaught: fc.boolean(),
      }),
    },
  ),
}));

/** Returns the world after a step, or throws. A world is never changed in place, so a rollback is just the old one. */
function apply(world, action) {
  if (action.steps) {
    try {
      const after = action.steps.reduce(apply, world);
      return action.fails ? raise('no') : after;
    } catch (error) {
      return action.isCaught ? world : raise(error);
    }
  }
  const rows = new Map(world.rows);
  const woken = new Set(world.woken);
  const wake = (...names) => names.forEach((name) => woken.add(name));
  if (action.type === 'ADD') wake('counter');
  if (action.type === 'MERGE' && !rows.has(action.id)) raise('missing');
  if (action.type === 'SET' || action.type === 'MERGE') {
    if (!rows.has(action.id)) wake('membership');
    if (rows.get(action.id)?.n !== action.value.n) wake('rows', action.id);
    rows.set(action.id, action.value);
  }
  for (const gone of { CLEAR: IDS, DELETE: [action.id] }[action.type] ?? [])
    if (rows.delete(gone)) wake('rows', 'membership', gone);
  return { rows, woken, count: world.count + (action.type === 'ADD'), heard: [...world.heard, action] };
}

test.each([Rows, RowsAndCount])('random actions, nested transactions and failures match a plain model: %p', (Class) => {
  const check = (steps) => {
    const d = new Dispatcher();
    const [rows, counter] = [new Class(d), new Counter(d)];
    const sources = {
      rows,
      counter,
      membership: rows.membership,
      ...Object.fromEntries(IDS.map((key) => [key, rows.key(key)])),
    };
    const [woken, heard] = [[], []];
    for (const [name, source] of Object.entries(sources)) source.addChangeListener(() => woken.push(name));
    for (const type of ['SET', 'MERGE', 'DELETE', 'CLEAR', 'ADD']) d.subscribe(type, (action) => heard.push(action));
    const run = (action) => {
      if (!action.steps) return d.dispatch(action);
      try {
        d.transaction(() => (action.steps.forEach(run), action.fails && raise('no')));
      } catch (error) {
        if (!action.isCaught) throw error;
      }
    };
    let world = { rows: new Map(), count: 0 };
    for (const action of steps) {
      const whole = { steps: [action], isCaught: true };
      world = apply({ ...world, woken: new Set(), heard: [] }, whole);
      run(whole);
      expect([rows.ids(), rows.all(), counter.getState()]).toEqual([
        [...world.rows.keys()],
        [...world.rows.values()],
        world.count,
      ]);
      expect([woken.splice(0).sort(), heard.splice(0)]).toEqual([[...world.woken].sort(), world.heard]);
    }
  };
  fc.assert(fc.property(fc.array(step, { maxLength: 15, size: 'max' }), check), { numRuns: 400 });
});

test('state that an EntityStore keeps outside the protocol is kept, notifies, and is named', () => {
  const warnings = logged('warn');
  const rows = named('Selection', new EntityStore(d, { ADD: () => rows.emitChange() }));
  const heard = listenTo(rows);
  rollBack(add);
  expect([heard.mock.calls.length, warnings]).toEqual([1, [expect.stringContaining('Selection')]]);
});
