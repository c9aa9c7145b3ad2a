import { createScope, defaultScope, derive, destroy, Dispatcher, dispatcher, Store, task } from 'millrace/core';
import { actionsOf, collectGarbage, Counter, expectError, listenTo, Rows } from '../support/helpers';

const add = (scope, by = 1) => scope.dispatch({ type: 'ADD', by });
const count = (scope) => scope.get(Counter).getState();
afterEach(() => defaultScope.dispose());

test('each scope has its own dispatcher, stores and env', () => {
  const [a, b] = ['a', 'b'].map((user) => createScope({ stores: [Counter], env: { user } }));
  add(a);
  expect([count(a), count(b), a.env.user, Store.getAll()]).toEqual([1, 0, 'a', []]);
  expect(a.get(Counter).getDispatcher()).toBe(a.dispatcher);
});

test('a store built on first use has missed earlier actions', () => {
  const scope = createScope();
  add(scope);
  expect(scope.get(Counter)).toBe(scope.get(Counter));
  expect(count(scope)).toBe(0);
});

test('defaultScope wraps the singleton, and finds a store that was built by hand', () => {
  const counter = new Counter(dispatcher);
  expect(defaultScope.dispatcher).toBe(dispatcher);
  expect(defaultScope.get(Counter)).toBe(counter);
});

test('a derived value over classes is computed for each scope', () => {
  const compute = jest.fn((store) => store.getState() * 2);
  const outer = derive([derive([Counter], compute)], (n) => n + 1);
  const [a, b] = [createScope({ stores: [Counter] }), createScope()];
  add(a, 5);
  expect([a.get(outer), b.get(outer), a.get(outer), outer.get(), compute.mock.calls.length]).toEqual([11, 1, 11, 1, 3]);
  destroy();
  defaultScope.get(Counter);
  add(defaultScope, 2);
  expect(outer.get()).toBe(5);
});

test('stores that refer to each other find, wait for and sync with their siblings by class', () => {
  const log = [];
  class Ping extends Store {
    constructor(d) {
      super(d, { ADD: () => log.push(`ping ${this.getStore(Counter).getState()}`) });
    }
    initialize() {
      this.waitFor(Counter, Pong);
    }
  }
  class Pong extends Store {
    initialize() {
      this.syncWith([Ping], () => log.push(`pong ${this.getStore(Ping) === scope.get(Ping)}`));
    }
  }
  const scope = createScope({ stores: [Ping] });
  add(scope);
  expect(log).toEqual(['ping 1', 'pong true']);
});

test("a class that ignores the scope's dispatcher is refused, since it would be shared", () => {
  class Leaky extends Store {
    constructor() {
      super(dispatcher);
    }
  }
  expectError(() => createScope({ stores: [Leaky] }), 'BAD_ARGUMENT', /Leaky.*super/);
  expectError(() => createScope({ stores: [new Counter(new Dispatcher())] }), 'BAD_ARGUMENT', /store class/);
  expect(Store.getAll()).toEqual([]);
});

describe('dehydrate', () => {
  test('holds the stores that changed, unless shouldDehydrate says otherwise', () => {
    const scope = createScope({ stores: [Counter, Rows, Store] });
    expect(scope.dehydrate()).toEqual({ stores: {} });
    add(scope);
    scope.get(Store).emitChange();
    expect(scope.dehydrate()).toEqual({ stores: { Counter: 1 } });
    scope.get(Counter).shouldDehydrate = () => false;
    scope.get(Rows).shouldDehydrate = () => true;
    expect(scope.dehydrate()).toEqual({ stores: { Rows: [] } });
  });

  test('refuses a missing or duplicate displayName', () => {
    class Nameless extends Counter {
      static displayName = undefined;
    }
    const scope = createScope({ stores: [Nameless] });
    add(scope);
    expectError(() => scope.dehydrate(), 'DISPLAY_NAME', /Nameless.*minifiers/);
    const twins = createScope({ stores: [Counter, class Twin extends Counter {}] });
    expectError(() => twins.dehydrate(), 'DISPLAY_NAME', /Two stores.*"Counter"/);
    expectError(() => twins.rehydrate({ stores: { Counter: 1 } }), 'DISPLAY_NAME');
  });
});

describe('rehydrate', () => {
  const state = { stores: { Counter: 3, Rows: [['a', { n: 1 }]], Unknown: 'kept' } };

  test('reaches built stores and later ones, notifies, and survives another dehydrate', () => {
    const scope = createScope({ stores: [Counter] });
    const listener = listenTo(scope.get(Counter));
    scope.rehydrate(state);
    expect([count(scope), listener.mock.calls.length, scope.dehydrate()]).toEqual([3, 1, state]);
    expect([scope.get(Rows).ids(), scope.dehydrate()]).toEqual([['a'], state]);
  });

  test('shares no object between scopes that are given the same state', () => {
    createScope({ state }).get(Rows).get('a').n = 'leaked';
    expect(createScope({ state }).get(Rows).get('a')).toEqual({ n: 1 });
  });

  test('changes nothing if the state is malformed, or one store refuses its part', () => {
    const scope = createScope({ stores: [Counter, Rows] });
    for (const bad of [null, '{}', {}, { stores: [] }]) expectError(() => scope.rehydrate(bad), 'BAD_STATE');
    expectError(() => scope.rehydrate({ stores: { Counter: 9, Rows: 'no' } }), 'BAD_STATE', /Rows refused/);
    expect(scope.dehydrate()).toEqual({ stores: {} });
  });
});

describe('dispose', () => {
  const forever = task('FOREVER', () => new Promise(() => {}), { concurrency: 'queue' });

  test('aborts tasks, destroys stores, and makes later use an error', async () => {
    const scope = createScope({ stores: [Counter] });
    const actions = actionsOf(scope.dispatcher);
    const calls = [scope.run(forever), scope.run(forever)];
    scope.dispose();
    scope.dispose();
    for (const call of calls) await expect(call).rejects.toMatchObject({ code: 'ABORTED' });
    expect([actions.filter(({ type }) => type === forever.cancel).length, Store.getAll(scope.dispatcher)]).toEqual([
      2,
      [],
    ]);
    const uses = [
      add,
      count,
      () => scope.run(forever),
      () => scope.dehydrate(),
      () => scope.rehydrate({ stores: {} }),
      () => new Counter(scope.dispatcher),
    ];
    for (const use of uses) expectError(() => use(scope), 'DISPOSED');
  });

  test('is not needed for a scope to be collected, whatever module-level things it has used', async () => {
    const [value, quick] = [derive([Counter], () => 1), task('QUICK', () => 1, { concurrency: 'latest' })];
    const ref = await (async () => {
      const scope = createScope();
      scope.get(value);
      await scope.run(quick);
      return new WeakRef(scope);
    })();
    await collectGarbage();
    expect([ref.deref(), value.get(), await quick()]).toEqual([undefined, 1, 1]);
  });
});

test('a store with no state of its own follows the rehydrated stores that it syncs with', () => {
  class Double extends Store {
    initialize() {
      this.syncWith([Counter], () => (this.value = this.getStore(Counter).getState() * 2));
    }
  }
  expect(createScope({ stores: [Counter, Double], state: { stores: { Counter: 4 } } }).get(Double).value).toBe(8);
});
