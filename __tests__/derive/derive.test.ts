import fc from 'fast-check';
import { derive, deriveFamily, Dispatcher, Emitter, Store } from 'millrace/core';
import { collectGarbage, Counter, expectError, listenTo, raise, Rows, thrownBy } from '../support/helpers';

let d, counter;
const add = (by = 1) => d.dispatch({ type: 'ADD', by });
const state = (store) => store.getState();
beforeEach(() => {
  d = new Dispatcher();
  counter = new Counter(d);
});

test('it is lazy, and cached until a source changes', () => {
  const compute = jest.fn(state);
  const value = derive([counter], compute);
  add();
  expect(compute).not.toHaveBeenCalled();
  value.get();
  new Store(d).emitChange();
  expect([value.get(), compute.mock.calls.length]).toEqual([1, 1]);
  add();
  add();
  expect([value.get(), compute.mock.calls.length]).toEqual([3, 2]);
});

test("over an entity's key or membership, other writes recompute nothing, even with no listener", () => {
  const rows = new Rows(d);
  rows.set('a', 1);
  rows.set('b', 1);
  const compute = jest.fn((store) => [store.get('a'), store.size]);
  const value = derive([rows.key('a'), rows.membership], compute);
  value.get();
  rows.set('b', 2);
  expect([value.get(), compute.mock.calls.length]).toEqual([[1, 2], 1]);
  rows.delete('a');
  expect(value.get()).toEqual([undefined, 1]);
});

test('an equal result keeps its reference and wakes nobody', () => {
  const tens = derive(
    [counter],
    (store) => ({ n: Math.floor(state(store) / 10) }),
    (a, b) => a.n === b.n,
  );
  const outer = jest.fn(({ n }) => n);
  const [before, listener] = [tens.get(), listenTo(derive([tens], outer))];
  add(9);
  expect(tens.get()).toBe(before);
  expect([listener.mock.calls.length, outer.mock.calls.length]).toEqual([0, 1]);
  add(1);
  expect(listener).toHaveBeenCalledTimes(1);
});

test('read in a handler, it never mixes a store that has had the action with one that has not', () => {
  // counter, reader, late: in that order. The reader declares no waitFor.
  const seen = [];
  new Store(d, { ADD: () => seen.push(pair.get()) });
  const late = new Counter(d);
  const pair = derive([derive([counter], state), late], (first, second) => [first, state(second)]);
  add();
  expect([seen, state(late)]).toEqual([[[1, 1]], 1]);
});

test("a store's handler may read a value over itself and a store that waits for it", () => {
  const seen = [];
  const own = new Store(d, { GO: () => seen.push(value.get()) });
  const value = derive([own, counter], () => 'fine');
  counter.waitFor(own);
  d.dispatch({ type: 'GO' });
  expect(seen).toEqual(['fine']);
});

test('an error goes to whoever reads it, and it recovers', () => {
  const compute = jest.fn((store) => (state(store) === 1 ? raise('boom') : state(store)));
  const outer = derive([derive([counter], compute)], (n) => n);
  const listener = listenTo(outer);
  add();
  expect([thrownBy(() => outer.get()), thrownBy(() => outer.get()), compute.mock.calls.length]).toEqual([
    'boom',
    'boom',
    2,
  ]);
  add();
  expect([outer.get(), listener.mock.calls.length]).toEqual([2, 2]);
});

test('one that reads itself is named', () => {
  const loop = derive([counter], function total() {
    return outer.get();
  });
  const outer = derive([loop], (n) => n);
  expectError(() => loop.get(), 'CIRCULAR_DERIVE', /total reads itself/);
});

test('bad arguments are refused at once', () => {
  expectError(() => derive([counter, undefined], state), 'BAD_ARGUMENT', /sources\[1\].*import cycle/);
  expectError(() => derive([counter]), 'BAD_ARGUMENT');
  expectError(() => deriveFamily(state, { max: 0 }), 'BAD_ARGUMENT');
  expectError(() => deriveFamily(() => 1)(), 'BAD_ARGUMENT', /derived value/);
});

test('one that nobody listens to is garbage collected', async () => {
  const ref = (() => {
    const inner = derive([counter, counter.key(1)], () => ({}));
    const off = derive([inner], (value) => value).addChangeListener(() => {});
    add();
    off();
    return new WeakRef(inner.get());
  })();
  await collectGarbage();
  expect([ref.deref(), state(counter)]).toEqual([undefined, 1]);
});

test('a family gives the same value for the same arguments, and forgets the least recently used', () => {
  const family = deriveFamily((...args) => derive([counter], () => args), { max: 3 });
  const [none, one, two] = [family(), family(1), family(1, NaN)];
  expect(family()).toBe(none);
  expect(family(1, NaN)).toBe(two);
  expect(family('1').get()).toEqual(['1']);
  expect(family(1, NaN)).toBe(two);
  expect(family()).toBe(none);
  expect(family(1)).not.toBe(one);
});

test('a family keeps 1,000 by default', () => {
  const family = deriveFamily((n) => derive([counter], () => n));
  const members = Array.from({ length: 1001 }, (_, n) => family(n));
  expect([family(1) === members[1], family(0) === members[0]]).toEqual([true, false]);
});

test('random graphs of derived values match recomputing from scratch', () => {
  const node = fc.record({
    inputs: fc.array(fc.nat(), { minLength: 1, maxLength: 3 }),
    modulus: fc.integer({ min: 2, max: 5 }),
  });
  const step = fc.record({
    writes: fc.array(fc.nat(2), { maxLength: 3 }),
    isUndone: fc.boolean(),
    toggle: fc.nat(),
    read: fc.nat(),
  });
  const check = (specs, steps) => {
    const d = new Dispatcher();
    const stores = [0, 1, 2].map((i) => new Counter(d, `T${i}`));
    const [values, fromScratch] = [[...stores], stores.map((store) => () => state(store))];
    let computations = 0;
    for (const { inputs, modulus } of specs) {
      const picks = inputs.map((input) => input % values.length);
      const sum = (items) => items.reduce((total, item) => total + (item.getState?.() ?? item), 0) % modulus;
      values.push(
        derive(
          picks.map((i) => values[i]),
          (...items) => (computations++, sum(items)),
        ),
      );
      fromScratch.push(() => sum(picks.map((i) => fromScratch[i]())));
    }
    const [offs, heard] = [new Map(), []];
    const pick = (n) => 3 + (n % specs.length);
    for (const { writes, isUndone, toggle, read } of steps) {
      const toggled = pick(toggle);
      if (offs.has(toggled)) offs.get(toggled)();
      if (!offs.delete(toggled))
        offs.set(
          toggled,
          values[toggled].addChangeListener(() => heard.push([toggled, values[toggled].get()])),
        );
      const before = fromScratch.map((compute) => compute());
      const write = () =>
        writes.forEach((i) => {
          d.dispatch({ type: `T${i}` });
          expect(values[pick(read)].get()).toBe(fromScratch[pick(read)]());
        });
      if (isUndone) expect(thrownBy(() => d.transaction(() => (write(), raise('no'))))).toBe('no');
      else Emitter.batched(write);
      const changed = [...offs.keys()].map((i) => [i, fromScratch[i]()]).filter(([i, value]) => value !== before[i]);
      expect(heard.splice(0).sort()).toEqual(changed.sort());
    }
    const readAll = () => values.slice(3).map((value) => value.get());
    expect(readAll()).toEqual(fromScratch.slice(3).map((compute) => compute()));
    computations = 0;
    new Store(d).emitChange();
    readAll();
    expect(computations).toBe(0);
  };
  fc.assert(fc.property(fc.array(node, { minLength: 1 }), fc.array(step), check), { numRuns: 500 });
});

test('destroying one of its sources leaves it listening to the others', () => {
  const other = new Store(d);
  const listener = listenTo(derive([other, counter], (_other, store) => state(store)));
  other.destroy();
  add();
  expect(listener).toHaveBeenCalledTimes(1);
});

test('it sees what a handler wrote before it threw', () => {
  let written = 0;
  const value = derive([new Store(d, { BAD: () => raise(++written) })], () => written);
  const listener = listenTo(value);
  thrownBy(() => d.dispatch({ type: 'BAD' }));
  expect([value.get(), listener.mock.calls.length]).toEqual([1, 1]);
});

test('a listener hears of a change from the value that it joined on', () => {
  const [batched, rolledBack] = [derive([counter], state), derive([counter], state)];
  const listeners = [];
  listenTo(batched);
  Emitter.batched(() => (add(1), listeners.push(listenTo(batched)), add(-1)));
  thrownBy(() => d.transaction(() => (add(1), listeners.push(listenTo(rolledBack)), raise('no'))));
  add(1);
  expect(listeners.map((listener) => listener.mock.calls.length)).toEqual([2, 1]);
});

test('read in a handler, it has a store that syncs with another catch up first', () => {
  const [mirror, seen] = [new Store(d), []];
  mirror.syncWith([counter], () => (mirror.value = state(counter)));
  const pair = derive([counter, mirror], () => [state(counter), mirror.value]);
  d.register(() => seen.push(pair.get()));
  add();
  expect(seen).toEqual([[1, 1]]);
});

test('a rollback recomputes nothing over a store that did not change', () => {
  const quiet = Object.assign(new Counter(d), { areEqual: () => true });
  const value = derive([quiet], () => ({}));
  const before = value.get();
  thrownBy(() => d.transaction(() => (add(), raise('no'))));
  expect(value.get()).toBe(before);
});

test('read in an interceptor, it runs no handler', () => {
  const value = derive([counter], state);
  d.addInterceptor(() => value.get() === 0);
  add();
  expect(state(counter)).toBe(0);
});
