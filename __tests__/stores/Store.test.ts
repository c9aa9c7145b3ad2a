import { EventEmitter } from 'eventemitter3';
import { destroy, Dispatcher, Emitter, initialize, Store } from 'millrace/core';
import {
  collectGarbage,
  Counter,
  expectError,
  freshLibrary,
  listenTo,
  named,
  raise,
  settle,
  thrownBy,
} from '../support/helpers';

let d;
const send = (type, fields) => d.dispatch({ type, ...fields });
const counts = (...spies) => spies.map((spy) => spy.mock.calls.length);
beforeEach(() => (d = new Dispatcher()));

describe('handlers', () => {
  test('get the action, and the store as this', () => {
    const handler = jest.fn();
    const store = new Store(d, { A: handler });
    send('A', { n: 1 });
    expect(handler.mock.calls).toEqual([[{ type: 'A', n: 1 }]]);
    expect(handler.mock.contexts[0]).toBe(store);
  });

  test('mark the whole store, unless they return false or emit for themselves', () => {
    const store = new Store(d, {
      ALL() {},
      NONE: () => false,
      ONE: () => store.emitChange(1),
      ONE_FALSE: () => (store.emitChange(1), false),
    });
    const spies = [store, store.key(1), store.key(2)].map(listenTo);
    const after = (type) => (send(type), counts(...spies));
    expect(['ALL', 'NONE', 'ONE', 'ONE_FALSE'].map(after)).toEqual([
      [1, 1, 1],
      [1, 1, 1],
      [2, 2, 1],
      [3, 3, 1],
    ]);
  });

  test.each([
    [{ A: 'x' }, /Store's handler for A must be a function/],
    [{ A() {}, [{}.MISSING]() {} }, /action type.*undefined.*import cycle/],
    [null, /handlers must be an object/],
  ])('that are bad (%p) are refused, and nothing is registered', (handlers, message) => {
    expectError(() => new Store(d, handlers), 'BAD_ARGUMENT', message);
    expect(Store.getAll(d)).toEqual([]);
  });

  test('need a dispatcher', () => expectError(() => new Store({ A() {} }), 'BAD_ARGUMENT', /Dispatcher/));
});

describe('listeners', () => {
  test('hear an emitChange at once outside a dispatch, and at the end of one', () => {
    const store = new Store(d, {
      A: () => (store.emitChange(), store.emitChange(), expect(listener).toHaveBeenCalledTimes(1)),
    });
    const listener = listenTo(store);
    store.emitChange();
    send('A');
    expect(listener.mock.calls).toEqual([[], []]);
  });

  test('of a key compare it as a Map does', () => {
    const store = new Store(d);
    const keys = [NaN, 0, '0', null, false, {}, {}];
    const spies = keys.map((key) => listenTo(store.key(key)));
    for (const key of [NaN, -0, null, keys[5]]) store.emitChange(key);
    expect(counts(...spies)).toEqual([1, 1, 0, 1, 0, 1, 0]);
  });

  test('are called once a round, however often they were added and whatever they listen to', () => {
    const [a, b] = [new Counter(d), new Counter(d)];
    const listener = jest.fn();
    for (const source of [a, a, b, a.key(1)]) source.addChangeListener(listener);
    send('ADD');
    expect(listener).toHaveBeenCalledTimes(1);
  });

  test.each([
    ['addChangeListener', 'removeChangeListener'],
    ['addReactChangeListener', 'removeReactChangeListener'],
  ])('are added by %s, and removed by %s or off', (add, remove) => {
    const store = new Store(d);
    const [first, second] = [jest.fn(), jest.fn()];
    const off = store[add](first);
    store[add](second);
    store.emitChange();
    off();
    store[remove](second);
    store.emitChange();
    expect(counts(first, second)).toEqual([1, 1]);
    expect(store.listenerCount('change')).toBe(0);
  });

  test('that are conditional stay until they return false', () => {
    const counter = new Counter(d);
    const [now, later, never] = [jest.fn(() => counter.getState() < 2), jest.fn(() => false), jest.fn(() => false)];
    counter.addConditionalChangeListener(now);
    counter.addConditionalChangeListener(later, false);
    counter.addConditionalChangeListener(never);
    expect(counts(now, later, never)).toEqual([1, 0, 1]);
    for (let i = 0; i < 4; i++) send('ADD');
    expect(counts(now, later, never)).toEqual([3, 1, 1]);
  });

  test('must be functions', () => {
    const store = new Store(d);
    for (const add of [
      () => store.addChangeListener(),
      () => store.key(1).addChangeListener(1),
      () => store.on('change'),
      () => store.addConditionalChangeListener(),
    ]) {
      expectError(add, 'BAD_ARGUMENT', /listener must be a function/);
    }
  });

  test('leave nothing of a key behind once unsubscribed', async () => {
    const store = new Store(d);
    const ref = (() => {
      const key = {};
      const off = store.key(key).addChangeListener(() => {});
      store.emitChange(key);
      off();
      return new WeakRef(key);
    })();
    await collectGarbage();
    expect([ref.deref(), store.hasChanged()]).toEqual([undefined, false]);
  });
});

test('a store is an eventemitter3 emitter of change, and of its own events', () => {
  const counter = new Counter(d);
  const [always, once, own, context] = [jest.fn(), jest.fn(), jest.fn(), {}];
  counter.on('change', always, context).once('change', once).addListener('ding', own);
  send('ADD');
  send('ADD');
  counter.off('change', always).emit('ding', 1);
  send('ADD');
  expect(counter).toBeInstanceOf(EventEmitter);
  expect([counts(always, once), own.mock.calls]).toEqual([[2, 1], [[1]]]);
  expect(always.mock.contexts[0]).toBe(context);
});

describe('waitFor', () => {
  test('lasts, and reaches through a store that ignores the action', () => {
    // first ─▶ middle (no handler) ─▶ last
    const log = [];
    const [first, middle, last] = [
      new Store(d, { A: () => log.push('first') }),
      new Store(d),
      new Store(d, { A: () => log.push('last') }),
    ];
    first.waitFor(middle);
    middle.waitFor(last);
    send('A');
    send('A');
    last.destroy();
    send('A');
    expect(log).toEqual(['last', 'first', 'last', 'first', 'first']);
  });

  test('in a handler takes effect at once', () => {
    let seen;
    const store = new Store(d, { ADD: () => (store.waitFor(counter), (seen = counter.getState())) });
    const counter = new Counter(d);
    send('ADD');
    expect(seen).toBe(1);
  });

  test("refuses undefined and another dispatcher's store, and then changes nothing", () => {
    const log = [];
    const [store, other] = ['store', 'other'].map((name) => named(name, new Store(d, { A: () => log.push(name) })));
    expectError(() => store.waitFor(other, undefined), 'BAD_ARGUMENT', /store.waitFor.*import cycle/);
    expectError(
      () => store.waitFor(other, new Counter(new Dispatcher())),
      'UNKNOWN_TOKEN',
      /Counter.*another dispatcher/,
    );
    send('A');
    expect(log).toEqual(['store', 'other']);
  });
});

describe('syncWith', () => {
  test('runs once for an action, before subscribers and listeners, down a chain', () => {
    const log = [];
    const [a, b, middle, end] = [new Counter(d), new Counter(d), new Store(d), new Store(d)];
    end.syncWith([middle], () => log.push('end'));
    middle.syncWith([a, b], () => log.push('middle'));
    a.addChangeListener(() => log.push('a heard'));
    end.addChangeListener(() => log.push('end heard'));
    d.subscribe('ADD', () => log.push('subscriber'));
    send('ADD');
    expect(log).toEqual(['middle', 'end', 'subscriber', 'a heard', 'end heard']);
  });

  test('has run when dispatch returns, in a batch too, and marks nothing if it returns false', () => {
    const [counter, store, update] = [new Counter(d), new Store(d), jest.fn(() => false)];
    const listener = listenTo(store);
    store.syncWith([counter], update);
    Emitter.batched(() => (send('ADD'), expect(update).toHaveBeenCalledTimes(1)));
    counter.emitChange();
    expect(counts(update, listener)).toEqual([2, 0]);
  });

  test('with a delay runs once for a burst, and never after destroy', () => {
    jest.useFakeTimers();
    const [counter, store, update] = [new Counter(d), new Store(d), jest.fn()];
    const listener = listenTo(store);
    store.syncWith([counter], update, 100);
    send('ADD');
    jest.advanceTimersByTime(99);
    send('ADD');
    expect(update).not.toHaveBeenCalled();
    jest.advanceTimersByTime(1);
    expect(counts(update, listener)).toEqual([1, 1]);
    send('ADD');
    store.destroy();
    expect(jest.getTimerCount()).toBe(0);
  });

  test('in a circle ends in an error that names the stores', () => {
    const [a, b] = ['Alpha', 'Beta'].map((name) => named(name, new Store(d)));
    a.syncWith([b], () => {});
    b.syncWith([a], () => {});
    expectError(() => a.emitChange(), 'ENDLESS_LOOP', /Alpha.*Beta|Beta.*Alpha/);
  });

  test('refuses what is no store', () => {
    const store = new Store(d);
    expectError(() => store.syncWith([undefined], () => {}), 'BAD_ARGUMENT', /import cycle/);
    expectError(() => store.syncWith([store.key(1)], () => {}), 'BAD_ARGUMENT', /whole store/);
  });
});

describe('initialize', () => {
  class Late extends Counter {
    calls = 0;
    initialize() {
      this.calls++;
    }
  }

  test.each([
    ['initialize()', () => initialize(d)],
    ['initializeIfNeeded', (store) => expect(store.initializeIfNeeded()).toBe(store)],
    ['a dispatch of any type', () => send('OTHER')],
    ['a subscription', listenTo],
    ['a subscription to a key', (store) => listenTo(store.key(1))],
    ['a subscription to an event', (store) => store.on('change', () => {})],
    ['emitChange', (store) => store.emitChange()],
    ['a built-in getter', (store) => store.getState()],
  ])('runs once, after class fields, at %s', async (_name, use) => {
    const store = new Late(d);
    expect(store.calls).toBe(0);
    use(store);
    expect(store.calls).toBe(1);
    use(store);
    await settle();
    expect(store.calls).toBe(1);
  });

  test('runs a microtask after construction at the latest', async () => {
    const store = new Late(d);
    await undefined;
    expect(store.calls).toBe(1);
  });

  test('that throws costs the other stores nothing', () => {
    Object.assign(new Store(d), { initialize: () => raise('boom') });
    const store = new Late(d);
    expect(thrownBy(() => send('ADD'))).toBe('boom');
    expect([store.calls, store.getState()]).toEqual([1, 1]);
  });

  test('initialized waits for initialize() on the singleton, and for persisted stores', async () => {
    const library = freshLibrary();
    let finishLoad;
    class Slow extends library.PersistedStore {
      static persistKey = 'slow';
      static storage = { ...library.memoryStorage(), getItem: () => new Promise((resolve) => (finishLoad = resolve)) };
    }
    const store = new Slow(library.dispatcher);
    const isDone = () => Promise.race([library.initialized, settle()]);
    library.initialize(new library.Dispatcher());
    expect(await isDone()).toBeUndefined();
    library.initialize();
    expect(await isDone()).toBeUndefined();
    finishLoad(null);
    expect(await isDone()).toBe(true);
    expect(library.Store.getAll()).toEqual([store]);
    library.destroy();
    expect(library.Store.getAll()).toEqual([]);
  });
});

test("a store's name is its displayName, then its class's, then the class name", () => {
  class Plain extends Store {}
  expect(
    [named('Own', new Counter(d)), new (class Sub extends Counter {})(d), new Plain(d)].map((store) => store.getName()),
  ).toEqual(['Own', 'Counter', 'Plain']);
});

test('a store gives its dispatcher, a token for waitFor, and its own fields', () => {
  let seen;
  d.register(() => (d.waitFor([counter.getDispatchToken()]), (seen = counter.getState())));
  const counter = Object.assign(new Counter(d), { extra: 1 });
  send('ADD');
  expect(counter.getDispatcher()).toBe(d);
  expect([seen, counter.__getLocalVars()]).toEqual([1, { extra: 1 }]);
});

test('hasChanged is about the current action', () => {
  const log = [];
  const counter = new Counter(d);
  d.register(() => log.push(counter.hasChanged()));
  counter.addChangeListener(() => log.push(`listener ${counter.hasChanged()}`));
  Emitter.batched(() => (send('ADD'), send('OTHER')));
  expect([...log, counter.hasChanged()]).toEqual([true, false, 'listener true', false]);
});

test('a subclass may use any ordinary name', () => {
  const names = ['state', 'data', 'version', 'name', 'handlers', 'dispatcher', 'get', 'key', 'listeners', 'emit'];
  const counter = Object.assign(new Counter(d), Object.fromEntries(names.map((name) => [name, 'mine'])));
  const [listener, event] = [listenTo(counter), jest.fn()];
  counter.on('change', event);
  d.transaction(() => send('ADD'));
  counter.destroy();
  expect([counter.getState(), ...counts(listener, event)]).toEqual([1, 1, 1]);
  expect(names.map((name) => counter[name])).toEqual(names.map(() => 'mine'));
});

describe('destroy', () => {
  test('unregisters a store and drops its listeners, even those with news waiting', () => {
    const [counter, other] = [new Counter(d), new Counter(d)];
    const spies = [listenTo(counter), listenTo(counter.key(1)), jest.fn()];
    counter.on('ding', spies[2]);
    Emitter.batched(() => (send('ADD'), counter.destroy(), counter.destroy()));
    send('ADD');
    counter.emit('ding');
    expect([counter.getState(), ...counts(...spies)]).toEqual([1, 0, 0, 0]);
    expect(Store.getAll(d)).toEqual([other]);
  });

  test("of a dispatcher calls each store's own, and survives one that throws", () => {
    Object.assign(new Store(d), { destroy: () => raise('boom') });
    const spy = jest.spyOn(new Store(d), 'destroy');
    expect(thrownBy(() => destroy(d))).toBe('boom');
    expect([Store.getAll(d), counts(spy)]).toEqual([[], [1]]);
  });

  test('is not needed for a dropped dispatcher to be collected', async () => {
    const ref = (() => {
      const counter = new Counter(new Dispatcher());
      counter.addChangeListener(() => counter);
      counter.getDispatcher().dispatch({ type: 'ADD' });
      return new WeakRef(counter);
    })();
    await collectGarbage();
    expect(ref.deref()).toBeUndefined();
  });
});

test("an action from one store's initialize finds the later stores initialized", () => {
  const [counter, update] = [new Counter(d), jest.fn()];
  Object.assign(new Store(d), { initialize: () => send('ADD') });
  const later = Object.assign(new Store(d), { initialize: () => later.syncWith([counter], update) });
  send('OTHER');
  expect(update).toHaveBeenCalledTimes(1);
});

test('a module namespace works as a map of handlers', () => {
  const handlers = Object.defineProperty({ A: jest.fn() }, Symbol.toStringTag, { value: 'Module' });
  new Store(d, handlers);
  send('A');
  expect(handlers.A).toHaveBeenCalledTimes(1);
});

test('one function added with once for two contexts runs for each', () => {
  const [store, listener] = [new Store(d), jest.fn()];
  store.once('change', listener, 'a').once('change', listener, 'b').emitChange();
  expect(listener.mock.contexts).toEqual(['a', 'b']);
});

test('a class stands for its next instance once the first is destroyed', () => {
  const [first, second] = [new Counter(d), new Counter(d)];
  first.destroy();
  expect(second.getStore(Counter)).toBe(second);
});
