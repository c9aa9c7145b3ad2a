/** @jest-environment jsdom */
// Where mocks, overrides and other libraries' objects meet what flux never had. parity.test.tsx has the rest.
import { act, render } from '@testing-library/react';
import { derive, Dispatcher, Store as CoreStore } from 'millrace/core';
import { Container, ReduceStore } from 'millrace/utils';
import * as React from 'react';
import { renderToString } from 'react-dom/server';
import { expectError, raise, thrownBy } from '../support/helpers';

class Tally extends ReduceStore {
  getInitialState() {
    return 0;
  }
  reduce(count) {
    return count + 1;
  }
}
let d;
beforeEach(() => (d = new Dispatcher()));

function fakeStore(dispatcher) {
  const listeners = new Set();
  const store = {
    listeners,
    count: 0,
    addListener: (listener) => (listeners.add(listener), { remove: () => listeners.delete(listener) }),
    getDispatcher: () => dispatcher,
    getDispatchToken: () => 'fake',
    change: () => (store.count++, listeners.forEach((listener) => listener())),
  };
  return store;
}
const containerOf = (store) =>
  Container.createFunctional(
    ({ count }) => count,
    () => [store],
    () => ({ count: store.count }),
  );

test('a store whose callback an override has wrapped still joins transactions, and can be waited for', () => {
  d.register(() => d.waitFor([tally]));
  d.register = (callback) => Dispatcher.prototype.register.call(d, (action) => callback(action));
  const tally = new Tally(d);
  d.dispatch({});
  thrownBy(() => d.transaction(() => (d.dispatch({}), raise('no'))));
  expect(tally.getState()).toBe(1);
});

test('a register that throws leaves no store behind, and the dispatcher works on', () => {
  jest.spyOn(d, 'register').mockImplementationOnce(() => raise('full'));
  expect(() => new Tally(d)).toThrow('full');
  const callback = jest.fn();
  d.register(callback);
  d.dispatch({});
  expect([CoreStore.getAll(d), callback.mock.calls.length]).toEqual([[], 1]);
});

test('a store refuses a dispatcher that has no register, and a container a store that lacks a method', () => {
  for (const bad of [undefined, {}]) expectError(() => new Tally(bad), 'BAD_ARGUMENT', /must be a Dispatcher/);
  const App = containerOf({ addListener() {} });
  expectError(() => renderToString(<App />), 'BAD_ARGUMENT', /sources\[0\] must be a store/);
});

test("only a flux store's listener may call waitFor", () => {
  new CoreStore(d, { GO() {} }).addChangeListener(() => d.waitFor([]));
  new Tally(d).addListener(() => d.waitFor([]));
  expectError(() => d.dispatch({ type: 'GO' }), 'NOT_DISPATCHING', /waitFor/);
});

test('views of a store see the change that a listener announces with __emitChange', () => {
  const [a, b] = [new Tally(d), new Tally(new Dispatcher())];
  const [doubled, listener] = [derive([b], () => b.getState() * 2), jest.fn()];
  const App = Container.createFunctional(
    ({ count }) => count,
    () => [b],
    () => ({ count: b.getState() }),
  );
  const { container } = render(<App />);
  doubled.addChangeListener(listener);
  a.addListener(() => ((b._state = 4), b.__emitChange()));
  act(() => d.dispatch({}));
  expect([container.textContent, doubled.get()]).toEqual(['4', 8]);
});

test('a container takes a store whose methods all return nothing, as an automock does', () => {
  const store = { count: 1, addListener: jest.fn(), getDispatcher: jest.fn(), getDispatchToken: jest.fn() };
  const App = containerOf(store);
  const { container, unmount } = render(<App />);
  store.count = 2;
  act(() => store.addListener.mock.calls[0][0]());
  expect(container.textContent).toBe('2');
  unmount();
});

test('a container that never mounts lets go of a foreign store', async () => {
  const store = fakeStore(d);
  const App = containerOf(store);
  expect(renderToString(<App />)).toBe('0');
  await Promise.resolve();
  expect(store.listeners.size).toBe(0);
});

test('under StrictMode one listener is left, and it works', async () => {
  const store = fakeStore(d);
  const App = containerOf(store);
  const { container } = render(<App />, { wrapper: React.StrictMode });
  await Promise.resolve();
  act(() => store.change());
  expect([store.listeners.size, container.textContent]).toEqual([1, '1']);
});

test("a change is shown even if a foreign dispatcher never gets to the container's callback", async () => {
  const store = fakeStore({ register() {}, unregister() {}, isDispatching: () => true });
  const App = containerOf(store);
  const { container } = render(<App />);
  await act(async () => store.change());
  expect(container.textContent).toBe('1');
});

test("a subclass may keep fields of its own under the names of flux's private ones", () => {
  class Own extends Dispatcher {
    constructor() {
      super();
      this._callbacks = [];
      this._isDispatching = 'mine';
    }
  }
  const own = new Own();
  const tally = new Tally(own);
  own.dispatch({});
  expect([own._callbacks, own._isDispatching, d._isDispatching, tally.getState()]).toEqual([[], 'mine', false, 1]);
});

test('an ES5 subclass can extend the container of a native class', () => {
  const Base = containerOf(fakeStore(d));
  function App(props) {
    return Base.call(this, props) || this;
  }
  App.prototype = Object.assign(Object.create(Base.prototype), { constructor: App });
  App.prototype.render = function () {
    return `count ${this.state.count}`;
  };
  expect(render(<App />).container.textContent).toBe('count 0');
});
