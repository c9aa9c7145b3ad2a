import { produce } from 'immer';
import { is, List } from 'immutable';
import { Dispatcher, ReduceStore } from 'millrace/core';
import { Counter, expectError, listenTo } from '../support/helpers';

let d;
beforeEach(() => (d = new Dispatcher()));

class Holder extends ReduceStore {
  start = null;
  getInitialState() {
    return this.start;
  }
  reduce(state, action) {
    return action.update ? action.update(state) : state;
  }
}
const holding = (start) => Object.assign(new Holder(d), { start });

test('reduce hears every action, and only a new state notifies', () => {
  const store = holding(1);
  const listener = listenTo(store);
  d.dispatch({ update: (n) => n + 1 });
  d.dispatch({ type: 'OTHER' });
  expect([store.getState(), listener.mock.calls.length]).toEqual([2, 1]);
});

test('with a map of reducers, reduce is never called', () => {
  const store = new Counter(d);
  const reduce = jest.spyOn(store, 'reduce');
  for (const type of ['ADD', 'OTHER']) d.dispatch({ type });
  expect([store.getState(), reduce.mock.calls]).toEqual([1, []]);
});

test('a reducer that returns undefined is named, with its action, and the state stays', () => {
  const store = holding(1);
  expectError(() => d.dispatch({ type: 'OOPS', update() {} }), 'UNDEFINED_STATE', /Holder returned undefined.*OOPS/);
  expect(store.getState()).toBe(1);
  expectError(() => holding(undefined).getState(), 'UNDEFINED_STATE', /getInitialState/);
});

test('what a subclass must write is named', () => {
  expectError(() => new ReduceStore(new Dispatcher()).getState(), 'NOT_IMPLEMENTED', /getInitialState/);
  expectError(() => new Holder(d, { A: 1 }), 'BAD_ARGUMENT', /Holder's handler for A/);
  new (class NoReducer extends ReduceStore {
    getInitialState = () => 0;
  })(d);
  expectError(() => d.dispatch({}), 'NOT_IMPLEMENTED', /NoReducer.*reduce/);
});

test('Immutable.js values work, and areEqual keeps the old one', () => {
  const store = Object.assign(holding(List([1])), { areEqual: is });
  const [before, listener] = [store.getState(), listenTo(store)];
  d.dispatch({ update: () => List([1]) });
  expect(store.getState()).toBe(before);
  d.dispatch({ update: (list) => list.push(2) });
  expect([store.getState().toArray(), listener.mock.calls.length]).toEqual([[1, 2], 1]);
});

test('Immer values work', () => {
  const store = holding({ items: [] });
  d.dispatch({ update: produce((draft) => void draft.items.push(1)) });
  expect(store.getState()).toEqual({ items: [1] });
});

test('plain state is frozen at any depth in development, and not in production', () => {
  const store = holding(Object.freeze({ a: [{ b: 1 }] }));
  expect(() => (store.getState().a[0].b = 2)).toThrow(TypeError);
  jest.replaceProperty(process.env, 'NODE_ENV', 'production');
  d.dispatch({ update: () => ({}) });
  expect(Object.isFrozen(store.getState())).toBe(false);
});
