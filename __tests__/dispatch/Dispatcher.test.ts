import { Dispatcher, dispatcher, Store } from 'millrace/core';
import {
  actionsOf,
  collectGarbage,
  Counter,
  expectError,
  heapUsed,
  listenTo,
  named,
  raise,
  thrownBy,
} from '../support/helpers';

let d, log;
const note = (entry) => () => void log.push(entry);
beforeEach(() => {
  d = new Dispatcher();
  log = [];
});

describe('register and dispatch', () => {
  test('the singleton is a Dispatcher', () => expect(dispatcher).toBeInstanceOf(Dispatcher));

  test('a callback hears payloads of any shape until it is unregistered', () => {
    const payloads = [{ type: 'A' }, { actionType: 'B' }, { source: 'VIEW', action: {} }, 'text', null, undefined, 0];
    const token = d.register((payload) => log.push(payload));
    expect(typeof token).toBe('string');
    for (const payload of payloads) expect(d.dispatch(payload)).toBeUndefined();
    d.unregister(token);
    d.dispatch('later');
    expect(log).toEqual(payloads);
    expectError(() => d.unregister(token), 'UNKNOWN_TOKEN', /does not map to a registered callback/);
  });

  test('callbacks and stores run in the order they were registered', () => {
    new Store(d, { A: note(1) });
    d.register(note(2));
    new Store(d, { B: note('other') });
    new Store(d, { A: note(3) });
    d.register(note(4));
    d.dispatch({ type: 'A' });
    expect(log).toEqual([1, 2, 3, 4]);
  });

  test('what is added after a type was dispatched hears the next action of that type, in its place', () => {
    const send = () => ['A', 'UNHANDLED'].map((type) => (d.dispatch({ type }), log.splice(0)));
    const first = new Store(d);
    new Store(d, { A: note(2) });
    expect(send()).toEqual([[2], []]);
    d.register(note(3));
    expect(send()).toEqual([[2, 3], [3]]);
    first.registerActionHandlers({ A: note(1), UNHANDLED: note(1) });
    expect(send()).toEqual([
      [1, 2, 3],
      [1, 3],
    ]);
  });

  test('a callback that has heard actions is let go of when it is unregistered', async () => {
    new Store(d, { A() {} });
    const callback = new WeakRef(note('heard'));
    const token = d.register(callback.deref());
    for (const type of ['A', 'UNHANDLED']) d.dispatch({ type });
    d.unregister(token);
    await collectGarbage();
    expect([log.length, callback.deref()]).toEqual([2, undefined]);
  });

  test('a dispatch reads nothing of a store that ignores its type', () => {
    const idle = new Store(d, { B() {} }).initializeIfNeeded();
    d.dispatch({ type: 'A' });
    const [internals] = Object.getOwnPropertySymbols(idle).map((key) => idle[key]);
    Object.defineProperty(internals, 'reachedAt', { get: note('read'), set: note('written') });
    d.dispatch({ type: 'A' });
    expect(log).toEqual([]);
    d.dispatch({ type: 'B' });
    expect(log).toContain('read');
  });

  test.each(['constructor', '__proto__', 'toString', 7, Symbol('S')])('the type %p is ordinary', (type) => {
    d.dispatch({ type });
    new Store(d, { [type]: note('handler') });
    d.subscribe(type, note('subscriber'));
    d.dispatch({ type });
    d.dispatch({ type: 'valueOf' });
    expect(log).toEqual(['handler', 'subscriber']);
  });

  test('a million distinct unhandled types leave no memory behind', async () => {
    const counter = new Counter(d);
    const before = await heapUsed();
    for (let i = 0; i < 1e6; i++) d.dispatch({ type: `T${i}` });
    for (let i = 0; i < 1e5; i++) d.subscribe(`T${i}`, () => {})();
    expect((await heapUsed()) - before).toBeLessThan(3e6);
    d.dispatch({ type: 'ADD' });
    expect(counter.getState()).toBe(1);
  });

  test("registering or removing a callback doesn't visit the stores' index", () => {
    for (let i = 0; i < 50; i++) new Store(d, { [`T${i}`]() {} });
    const [router] = Object.getOwnPropertySymbols(d).map((key) => d[key]);
    for (const receiver of router.receivers.values()) Object.defineProperty(receiver, 'routes', { get: note('read') });
    d.unregister(d.register(() => {}));
    new Store(d, { T2() {} }).destroy();
    d.dispatch({ type: 'T1' });
    expect(log).toEqual([]);
  });

  test('subclasses and Object.assign may use any ordinary name', () => {
    class Sub extends Dispatcher {
      callbacks = 1;
      state = 2;
      dispatch(action) {
        super.dispatch({ ...action, stamped: true });
      }
    }
    const mixed = Object.assign(new Sub(), {
      handleViewAction(action) {
        this.dispatch({ source: 'VIEW', action });
      },
    });
    const heard = actionsOf(mixed);
    mixed.handleViewAction('x');
    expect(heard).toEqual([{ source: 'VIEW', action: 'x', stamped: true }]);
  });

  test.each([
    ['register', () => d.register('x')],
    ['subscribe', () => d.subscribe('A', null)],
    ['subscribe to undefined', () => d.subscribe(undefined, () => {})],
    ['wait', () => d.wait()],
    ['addInterceptor', () => d.addInterceptor({})],
    ['transaction', () => d.transaction(1)],
  ])('%s refuses bad input', (_name, call) => {
    expectError(call, 'BAD_ARGUMENT', /must be .* but got/);
    expect(() => d.dispatch({ type: 'A' })).not.toThrow();
  });
});

describe('waitFor', () => {
  test('runs tokens and stores first, once each', () => {
    d.register(() => {
      d.waitFor([store, token, store]);
      log.push('waiter');
    });
    const token = d.register(note('callback'));
    const store = new Store(d, { A: note('store') });
    d.dispatch({ type: 'A' });
    expect(log).toEqual(['store', 'callback', 'waiter']);
  });

  test('throws outside a dispatch', () => expectError(() => d.waitFor([]), 'NOT_DISPATCHING', /while dispatching/));

  test.each([
    ['an unknown token', () => ['nope'], 'UNKNOWN_TOKEN', /`nope` does not map/],
    ['undefined', () => [undefined], 'BAD_ARGUMENT', /import cycle/],
    ['no array', () => 'ID_1', 'BAD_ARGUMENT', /an array/],
    [
      "another dispatcher's store",
      () => [new Counter(new Dispatcher())],
      'UNKNOWN_TOKEN',
      /Counter.*another dispatcher/,
    ],
  ])('throws on %s', (_name, targets, code, message) => {
    d.register(() => d.waitFor(targets()));
    expectError(() => d.dispatch({ type: 'A' }), code, message);
  });

  test('prints a cycle by name', () => {
    // Entry ─▶ A ─▶ B ─▶ A
    new Store(d, { GO: () => d.waitFor([a]) });
    const a = named('A', new Store(d, { GO: () => d.waitFor([b]) }));
    const b = named('B', new Store(d, { GO: () => d.waitFor([a]) }));
    expectError(() => d.dispatch({ type: 'GO' }), 'CIRCULAR_WAIT', /GO: A → B → A\./);
  });
});

describe('around the handlers', () => {
  test('an action meets interceptors, handlers, subscribers, then listeners', () => {
    const stage = (name) => () => void log.push([name, d.isDispatching()]);
    new Store(d, { A: stage('handler') }).addChangeListener(stage('listener'));
    d.subscribe('A', stage('subscriber'));
    d.addInterceptor(stage('interceptor'));
    d.dispatch({ type: 'A' });
    expect(log).toEqual([
      ['interceptor', true],
      ['handler', true],
      ['subscriber', false],
      ['listener', false],
    ]);
    expect(d.isDispatching()).toBe(false);
  });

  test('a truthy interceptor drops the action, until it is removed', () => {
    const counter = new Counter(d);
    d.subscribe('ADD', note('subscriber'));
    const off = d.addInterceptor((action) => action.by === 5);
    d.dispatch({ type: 'ADD', by: 5 });
    expect([counter.getState(), log]).toEqual([0, []]);
    off();
    d.dispatch({ type: 'ADD', by: 5 });
    expect([counter.getState(), log]).toEqual([5, ['subscriber']]);
  });

  test('subscribers stop through off() or unsubscribe()', () => {
    const second = note(2);
    const off = d.subscribe('A', note(1));
    d.subscribe('A', second);
    d.dispatch({ type: 'A' });
    off();
    d.unsubscribe('A', second);
    d.dispatch({ type: 'A' });
    expect(log).toEqual([1, 2]);
  });

  test("a subscriber's dispatch runs its handlers at once, and its subscribers in turn", () => {
    new Store(d, { B: note('handle B') });
    d.subscribe('A', () => {
      d.dispatch({ type: 'B' });
      log.push('A1');
    });
    d.subscribe('A', note('A2'));
    d.subscribe('B', note('B1'));
    d.dispatch({ type: 'A' });
    expect(log).toEqual(['handle B', 'A1', 'A2', 'B1']);
  });

  test("a listener's dispatch updates stores at once, and notifies afterwards", () => {
    const [a, b] = [new Counter(d, 'A'), new Counter(d, 'B')];
    a.addChangeListener(() => {
      d.dispatch({ type: 'B' });
      log.push(b.getState());
    });
    b.addChangeListener(note('b heard'));
    d.dispatch({ type: 'A' });
    expect(log).toEqual([1, 'b heard']);
  });

  test('dispatching from a handler names both actions, the store and wait', () => {
    named('Culprit', new Store(d, { OUTER: () => d.dispatch({ actionType: 'INNER' }) }));
    expectError(
      () => d.dispatch({ type: 'OUTER' }),
      'NESTED_DISPATCH',
      /^Cannot dispatch in the middle of a dispatch.*Culprit.*INNER.*OUTER.*wait/,
    );
  });

  test('wait runs now, or as soon as the dispatch ends', () => {
    d.wait(note('now'));
    new Store(d, { A: () => d.wait(() => d.dispatch({ type: 'B' })) });
    new Store(d, { A: note('A'), B: note('B') });
    d.dispatch({ type: 'A' });
    expect(log).toEqual(['now', 'A', 'B']);
  });

  test("no listener runs while another dispatcher's stores are half updated", () => {
    const other = new Dispatcher();
    new Counter(other).addChangeListener(note('listener'));
    d.register(() => other.dispatch({ type: 'ADD' }));
    d.register(note('last handler'));
    d.dispatch({});
    expect(log).toEqual(['last handler', 'listener']);
  });
});

describe('changes in the middle of a dispatch', () => {
  const kinds = {
    callback: (fn) => d.unregister.bind(d, d.register(fn)),
    store: (fn) => Store.prototype.destroy.bind(new Store(d, { ADD: fn })),
    subscriber: (fn) => d.subscribe('ADD', fn),
    listener: (fn, store) => store.addChangeListener(fn),
    'key listener': (fn, store) => store.key(1).addChangeListener(fn),
    'change event': (fn, store) => store.on('change', fn) && (() => store.off('change', fn)),
  };

  test.each(Object.keys(kinds))('a %s that is removed is not called', (kind) => {
    d.register(() => off());
    const off = kinds[kind](note('called'), new Counter(d));
    d.dispatch({ type: 'ADD' });
    expect(log).toEqual([]);
  });

  test.each(Object.keys(kinds))('a %s that is added starts with the next action', (kind) => {
    d.register(({ first }) => first && kinds[kind](note('called'), counter));
    const counter = new Counter(d);
    listenTo(counter);
    d.dispatch({ type: 'ADD', first: true });
    expect(log).toEqual([]);
    d.dispatch({ type: 'ADD' });
    expect(log).toEqual(['called']);
  });

  test.each(Object.keys(kinds))('a %s can remove the next of its kind', (kind) => {
    const counter = new Counter(d);
    kinds[kind](() => off(), counter);
    const off = kinds[kind](note('called'), counter);
    d.dispatch({ type: 'ADD' });
    expect(log).toEqual([]);
  });

  test.each(Object.keys(kinds))(
    'a %s that throws costs the next nothing, and dispatch throws that very error',
    (kind) => {
      const error = new Error('boom');
      const counter = new Counter(d);
      kinds[kind](() => raise(error), counter);
      kinds[kind](note('called'), counter);
      expect(thrownBy(() => d.dispatch({ type: 'ADD' }))).toBe(error);
      expect(log).toEqual(['called']);
    },
  );
});

describe('errors', () => {
  test('those that wait for a failed store are skipped, and listeners hear what did change', () => {
    // lasting ─▶ failing ◀─ passing        bystander
    const error = new Error('boom');
    const lasting = new Counter(d);
    const failing = new Store(d, { ADD: ({ bad }) => bad && raise(error) });
    new Store(d, { ADD: () => void (d.waitFor([failing]), log.push('passing')) });
    const bystander = new Counter(d);
    lasting.waitFor(failing);
    const listeners = [lasting, failing, bystander].map(listenTo);
    expect(thrownBy(() => d.dispatch({ type: 'ADD', bad: true }))).toBe(error);
    expect(listeners.map((listener) => listener.mock.calls.length)).toEqual([0, 0, 1]);
    expect(log).toEqual([]);
    d.dispatch({ type: 'ADD' });
    expect([lasting.getState(), log]).toEqual([1, ['passing']]);
  });

  test('several errors come as one AggregateError, in order', () => {
    d.addInterceptor(() => raise('interceptor'));
    d.register(() => raise(undefined));
    d.subscribe('ADD', () => raise('subscriber'));
    new Counter(d).addChangeListener(() => raise('listener'));
    const error = thrownBy(() => d.dispatch({ type: 'ADD' }));
    expect(error).toBeInstanceOf(AggregateError);
    expect(error.errors).toEqual(['interceptor', undefined, 'subscriber', 'listener']);
  });

  const loops = {
    listeners: (ping, pong) => {
      ping.addChangeListener(() => d.dispatch({ type: 'PONG' }));
      pong.addChangeListener(() => d.dispatch({ type: 'PING' }));
    },
    subscribers: () => {
      d.subscribe('PING', () => d.dispatch({ type: 'PONG' }));
      d.subscribe('PONG', () => d.dispatch({ type: 'PING' }));
    },
    waits: () => {
      new Store(d, {
        PING: () => d.wait(() => d.dispatch({ type: 'PONG' })),
        PONG: () => d.wait(() => d.dispatch({ type: 'PING' })),
      });
    },
  };

  test.each(Object.keys(loops))('an endless loop of %s ends after 1,000 rounds, naming its actions', (kind) => {
    const [ping, pong, other] = ['PING', 'PONG', 'ADD'].map((type) => new Counter(d, type));
    const listener = listenTo(other);
    loops[kind](ping, pong);
    expectError(() => d.dispatch({ type: 'PING' }), 'ENDLESS_LOOP', /PING.*PONG|PONG.*PING/);
    expect(ping.getState() + pong.getState()).toBe(1001);
    d.dispatch({ type: 'ADD' });
    expect(listener).toHaveBeenCalledTimes(1);
  });

  test('a loop that multiplies ends after 1,000,000 callbacks', () => {
    let calls = 0;
    const off = d.subscribe('FORK', () => {
      calls++;
      for (let i = 0; i < 50; i++) d.dispatch({ type: 'FORK' });
    });
    expectError(() => d.dispatch({ type: 'FORK' }), 'ENDLESS_LOOP', /FORK/);
    expect(calls).toBe(20_001);
    off();
    d.subscribe('FORK', note('works'));
    d.dispatch({ type: 'FORK' });
    expect(log).toEqual(['works']);
  });

  test('a loop that multiplies through transactions ends too', () => {
    d.subscribe('FORK', () => d.transaction(() => Array.from({ length: 50 }, () => d.dispatch({ type: 'FORK' }))));
    expectError(() => d.dispatch({ type: 'FORK' }), 'ENDLESS_LOOP', /FORK/);
  });

  test('a long chain that ends is no loop', () => {
    const counter = new Counter(d);
    counter.addChangeListener(() => counter.getState() < 1000 && d.dispatch({ type: 'ADD' }));
    d.dispatch({ type: 'ADD' });
    expect(counter.getState()).toBe(1000);
  });
});

test('a listener with no part in an endless loop still hears its news', () => {
  const listener = listenTo(new Counter(d, 'START'));
  for (const type of ['START', 'LOOP']) d.subscribe(type, () => d.dispatch({ type: 'LOOP' }));
  expectError(() => d.dispatch({ type: 'START' }), 'ENDLESS_LOOP');
  expect(listener).toHaveBeenCalledTimes(1);
});
