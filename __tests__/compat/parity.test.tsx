/** @jest-environment jsdom */
// What old code and old test suites do. Each test runs on the published flux too, to show that it is flux's behaviour.
import { act, render } from '@testing-library/react';
import createReactClass from 'create-react-class';
import * as flux from 'flux';
import * as fluxUtils from 'flux/utils';
import * as millrace from 'millrace/core';
import * as millraceUtils from 'millrace/utils';
import * as React from 'react';

/** Inheritance as it was written by hand: the superclass is called, and what it returns is ignored. */
function extend(Base, members) {
  function Derived(...args) {
    Base.apply(this, args);
  }
  Derived.prototype = Object.assign(Object.create(Base.prototype), { constructor: Derived }, members);
  return Object.setPrototypeOf(Derived, Base);
}

describe.each([
  ['flux', flux, fluxUtils],
  ['Millrace', millrace, millraceUtils],
])('%s', (_name, { Dispatcher }, { Container, Mixin, ReduceStore, Store }) => {
  const Tally = extend(ReduceStore, {
    getInitialState: () => 0,
    reduce(count, { to }) {
      return !to || to === this ? count + 1 : count;
    },
  });
  let d;
  beforeEach(() => (d = new Dispatcher()));

  /** Mounts a container, and returns the list of what it renders. */
  function show(stores, read = () => stores.map((store) => store.getState()).join()) {
    const renders = [];
    const view = ({ text }) => (renders.push(text), text);
    const App = Container.createFunctional(
      view,
      () => stores,
      () => ({ text: read() }),
    );
    return { renders, ...render(<App />) };
  }

  describe('ES5 subclasses', () => {
    test('of the dispatcher and both stores are set up in place', () => {
      const own = new (extend(Dispatcher))();
      const tally = new Tally(own);
      const Echo = extend(Store, {
        __onDispatch() {
          this.__emitChange();
        },
      });
      const listener = jest.fn();
      new Echo(own).addListener(listener);
      own.dispatch({});
      expect([tally.getState(), listener.mock.calls.length, own instanceof Dispatcher]).toEqual([1, 1, true]);
      expect([d.constructor, Dispatcher.name, new Store(d).constructor]).toEqual([Dispatcher, 'Dispatcher', Store]);
    });

    test('of a container follow its stores', () => {
      const tally = new Tally(d);
      const View = Object.assign(extend(React.Component), {
        getStores: () => [tally],
        calculateState: () => ({ count: tally.getState() }),
      });
      const App = extend(Container.create(View), {
        render() {
          return this.state.count;
        },
      });
      const { container } = render(<App />);
      act(() => d.dispatch({}));
      expect(container.textContent).toBe('1');
    });
  });

  describe("the dispatcher's private fields", () => {
    test('tell of the action in progress', () => {
      const [action, seen] = [{}, []];
      const look = () => seen.push([d._isDispatching, d._pendingPayload]);
      d.register(look);
      look();
      d.dispatch(action);
      look();
      expect(seen).toEqual([
        [false, undefined],
        [true, action],
        [false, undefined],
      ]);
    });

    test('list the callbacks by token, and a store can be driven through its own', () => {
      const callback = () => {};
      const [token, gone, tally] = [d.register(callback), d.register(() => {}), new Tally(d)];
      d.unregister(gone);
      expect(d._callbacks).toEqual({ [token]: callback, ID_3: expect.any(Function) });
      d.isDispatching = () => true;
      d._callbacks[tally.getDispatchToken()]({});
      expect(tally.getState()).toBe(1);
    });
  });

  test('waitFor takes `arguments`', () => {
    const log = [];
    function waitForAll() {
      // eslint-disable-next-line prefer-rest-params
      d.waitFor(arguments);
    }
    d.register(() => (waitForAll('ID_3', 'ID_2'), log.push(1)));
    for (const n of [2, 3]) d.register(() => log.push(n));
    d.dispatch({});
    expect(log).toEqual([3, 2, 1]);
  });

  describe("a store's listener", () => {
    test('may wait for another store, but not for an unknown token', () => {
      const [a, b, seen] = [new Tally(d), new Tally(d), []];
      a.addListener(() => {
        d.waitFor([b.getDispatchToken()]);
        seen.push(b.getState());
        expect(() => d.waitFor(['nobody'])).toThrow(/does not map to a registered callback/);
      });
      d.dispatch({});
      expect(seen).toEqual([1]);
      expect(() => d.waitFor([])).toThrow(/while dispatching/);
    });

    test("may call another store's __emitChange, which shows in hasChanged and calls no listener", () => {
      const [b, a, seen] = [new Tally(d), new Tally(d), []];
      b.addListener(() => seen.push('b'));
      a.addListener(() => {
        seen.push(b.hasChanged());
        b.__emitChange();
        a.__emitChange();
        seen.push(b.hasChanged());
      });
      d.dispatch({ to: a });
      d.dispatch({ to: a });
      expect(seen).toEqual([false, true, false, true]);
      expect(() => b.__emitChange()).toThrow(/while dispatching/);
    });
  });

  describe('a store registers through `register`', () => {
    test('so an override can wrap its callback', () => {
      const log = [];
      d.register = (callback) =>
        Dispatcher.prototype.register.call(d, (action) => action.isMuted || (log.push('wrapped'), callback(action)));
      const [a, b] = [new Tally(d), new Tally(d)];
      d.dispatch({});
      d.dispatch({ isMuted: true });
      d.unregister(b.getDispatchToken());
      d.dispatch({});
      expect([a.getDispatchToken(), b.getDispatchToken()]).toEqual(['ID_1', 'ID_2']);
      expect([a.getState(), b.getState(), log.length]).toEqual([2, 1, 3]);
    });

    test('so a stub keeps it from hearing the real dispatcher', () => {
      jest.spyOn(d, 'register').mockReturnValue('stub');
      const tally = new Tally(d);
      d.dispatch({});
      expect([tally.getState(), tally.getDispatchToken()]).toEqual([0, 'stub']);
    });

    test('of a fake, whose isDispatching it trusts', () => {
      const fake = { register: jest.fn(), isDispatching: jest.fn() };
      const [tally, listener] = [new Tally(fake), jest.fn()];
      const [[callback]] = fake.register.mock.calls;
      tally.addListener(listener);
      expect(() => tally.__emitChange()).toThrow(/while dispatching/);
      fake.isDispatching.mockReturnValue(true);
      callback({});
      expect([tally.getState(), tally.hasChanged(), listener.mock.calls.length]).toEqual([1, true, 1]);
      callback({ to: 'other' });
      expect([tally.hasChanged(), listener.mock.calls.length]).toEqual([false, 1]);
    });
  });

  describe('a container', () => {
    function handWritten(dispatcher) {
      const listeners = new Set();
      let count = 0;
      const token = dispatcher.register(() => (count++, listeners.forEach((listener) => listener())));
      return {
        listeners,
        addListener: (listener) => (listeners.add(listener), { remove: () => listeners.delete(listener) }),
        getDispatcher: () => dispatcher,
        getDispatchToken: () => token,
        getState: () => count,
      };
    }

    test.each([
      ['its own', () => d],
      ["flux's", () => new flux.Dispatcher()],
    ])('follows hand-written stores on %s dispatcher, and calculates once all have changed', (_whose, create) => {
      const dispatcher = create();
      const stores = [handWritten(dispatcher), new Tally(dispatcher), handWritten(dispatcher)];
      const read = jest.fn(() => stores.map((store) => store.getState()).join());
      const { renders, unmount } = show(stores, read);
      act(() => dispatcher.dispatch({}));
      expect([renders, read.mock.calls.length]).toEqual([['0,0,0', '1,1,1'], 2]);
      unmount();
      expect([stores[0].listeners.size, Object.keys(dispatcher._callbacks).length]).toEqual([0, 3]);
    });

    test("sees a hand-written store's change that comes before it has mounted", () => {
      const store = handWritten(d);
      const Child = () => React.useLayoutEffect(() => d.dispatch({}), []);
      const App = Container.createFunctional(
        ({ count }) => [count, <Child key="child" />],
        () => [store],
        () => ({ count: store.getState() }),
      );
      expect(render(<App />).container.textContent).toBe('1');
    });

    test('moves to the hand-written store of its new props', () => {
      const [a, b] = [handWritten(d), handWritten(d)];
      const App = Container.createFunctional(
        ({ count }) => count,
        ({ store }) => [store],
        (_state, { store }) => ({ count: store.getState() }),
        { withProps: true },
      );
      const { container, rerender } = render(<App store={a} />);
      rerender(<App store={b} />);
      act(() => d.dispatch({}));
      expect([a.listeners.size, b.listeners.size, container.textContent]).toEqual([0, 1, '1']);
    });

    test('goes through an overridden addListener, which may hold changes back', () => {
      const [tally, removed] = [new Tally(d), jest.fn()];
      tally.addListener = (listener) => {
        const subscription = Store.prototype.addListener.call(tally, () => tally.getState() % 2 || listener());
        return { remove: () => (subscription.remove(), removed()) };
      };
      const { renders, unmount } = show([tally]);
      for (let i = 0; i < 3; i++) act(() => d.dispatch({}));
      unmount();
      expect([renders, removed.mock.calls.length]).toEqual([['0', '2'], 1]);
    });

    test('as a mixin follows a hand-written store', () => {
      // flux's mixin has a lifecycle that React warns of.
      console.warn.mockImplementation(() => {});
      const store = handWritten(d);
      const App = createReactClass({
        mixins: [Mixin([store])],
        statics: { calculateState: () => ({ count: store.getState() }) },
        render() {
          return this.state.count;
        },
      });
      const { container } = render(<App />);
      act(() => d.dispatch({}));
      expect(container.textContent).toBe('1');
    });
  });
});
