import { createScope, defaultScope, dispatcher, Store, task } from 'millrace/core';
import {
  actionsOf,
  Counter,
  deferred,
  expectError,
  listenTo,
  logged,
  raise,
  Rows,
  settle,
  thrownBy,
} from '../support/helpers';
import { manualResource } from '../support/resources';

function setUp(...more) {
  const scope = createScope({ stores: [Counter, Rows, ...more] });
  scope.dispatch({ type: 'ADD' });
  scope.dispatch({ type: 'SET', id: 'a', value: 'secret' });
  return { scope, counter: scope.get(Counter), rows: scope.get(Rows) };
}

test('stores go back to their defaults at once, as one change, and go on working', async () => {
  const { scope, counter, rows } = setUp();
  const seen = [];
  counter.addChangeListener(() => seen.push([counter.getState(), rows.size]));
  const done = scope.reset();
  expect([seen, scope.dehydrate()]).toEqual([[[0, 0]], { stores: {} }]);
  await done;
  scope.dispatch({ type: 'ADD' });
  expect(seen.at(-1)).toEqual([1, 0]);
});

test('a module store on the singleton is reset, and still hears actions', async () => {
  const counter = new Counter(dispatcher);
  dispatcher.dispatch({ type: 'ADD', by: 5 });
  await defaultScope.reset();
  dispatcher.dispatch({ type: 'ADD' });
  expect(counter.getState()).toBe(1);
  counter.destroy();
});

test('a store that writes to what it dehydrates is reset every time', async () => {
  class List extends Store {
    items = [];
    constructor(d) {
      super(d, { ADD: () => void this.items.push('secret') });
    }
    dehydrate = () => this.items;
    rehydrate = (items) => (this.items = items);
  }
  const { scope } = setUp(List);
  for (let i = 0; i < 2; i++) {
    await scope.reset();
    expect(scope.get(List).items).toEqual([]);
    scope.dispatch({ type: 'ADD' });
  }
});

test("a server's state is forgotten, by stores that took it and by those not built yet", async () => {
  const scope = createScope({ stores: [Counter], state: { stores: { Counter: 7, Rows: [['a', 'secret']] } } });
  await scope.reset();
  expect([scope.get(Counter).getState(), scope.get(Rows).size]).toEqual([0, 0]);
});

test("a store that copied the last user's data as it initialized follows its sources again", async () => {
  class Mirror extends Store {
    initialize() {
      const update = () => void (this.names = this.getStore(Rows).all());
      this.syncWith([Rows], update);
      update();
    }
    dehydrate = () => this.names;
    rehydrate = (names) => (this.names = names);
  }
  const { scope } = setUp();
  expect(scope.get(Mirror).names).toEqual(['secret']);
  await scope.reset();
  expect(scope.get(Mirror).names).toEqual([]);
});

test('a queued task is never sent, and a late response puts nothing back', async () => {
  const { scope, rows } = setUp();
  const [response, sent] = [deferred(), []];
  const save = task(
    'SAVE',
    async ({ dispatch }, id) => (sent.push(id), dispatch({ type: 'SET', id, value: await response.promise })),
    { concurrency: 'queue' },
  );
  const actions = actionsOf(scope.dispatcher);
  const calls = [scope.run(save, 'x'), scope.run(save, 'y')];
  await scope.reset();
  response.resolve('late');
  await settle();
  for (const call of calls) await expect(call).rejects.toMatchObject({ code: 'ABORTED' });
  expect([sent, rows.size, actions.filter(({ type }) => type === save.cancel).length]).toEqual([['x'], 0, 2]);
});

test('what a cancel action changes or starts is forgotten too', async () => {
  const { scope, counter } = setUp();
  const [slow, retry] = ['SLOW', 'RETRY'].map((name) => task(name, () => new Promise(() => {})));
  scope.dispatcher.subscribe(slow.cancel, () => (scope.dispatch({ type: 'ADD' }), scope.run(retry)));
  scope.run(slow);
  await scope.reset();
  await scope.settled();
  expect(counter.getState()).toBe(0);
});

describe('resources', () => {
  test.each([
    ['by the app', (scope) => scope.reset()],
    [
      'by a listener',
      (scope) => (scope.dispatcher.subscribe('OUT', () => scope.reset()), scope.dispatch({ type: 'OUT' })),
    ],
  ])('that are reset %s are emptied, and only those on screen load again', async (_name, reset) => {
    const { Profiles, requests } = manualResource();
    const scope = createScope();
    const store = scope.get(Profiles);
    for (const id of ['shown', 'hidden']) store.prime(id, 'secret');
    for (const id of ['shown', 'loading']) listenTo(store.key(id));
    for (const id of ['loading', 'prefetched']) store.fetch(id);
    store.invalidate('loading');
    await reset(scope);
    for (const request of requests.splice(0, 2)) request.resolve('secret');
    await settle();
    expect(requests.map(({ id }) => id).sort()).toEqual(['loading', 'shown']);
    expect(JSON.stringify(store.dehydrate())).not.toContain('secret');
    for (const request of requests) request.resolve('next user');
    await settle();
    expect(store.dehydrate().map(([, { data }]) => data)).toEqual(['next user', 'next user']);
  });
});

test('from a handler it runs when the action ends, and from a transaction when that commits', async () => {
  const { scope, counter } = setUp();
  let done;
  scope.dispatcher.register(({ type }) => type === 'LOGOUT' && (done = scope.reset()));
  const logOut = () => scope.dispatch({ type: 'LOGOUT' });
  thrownBy(() => scope.dispatcher.transaction(() => (logOut(), raise('undo'))));
  await done;
  expect(counter.getState()).toBe(1);
  scope.dispatcher.transaction(logOut);
  expect(counter.getState()).toBe(0);
  scope.dispatch({ type: 'ADD' });
  logOut();
  expect(counter.getState()).toBe(0);
  await done;
});

test('a store that throws costs no other its reset, and the promise rejects', async () => {
  const scope = createScope();
  Object.assign(new Counter(scope.dispatcher), { displayName: 'Stubborn', rehydrate: () => raise(new Error('no')) });
  const other = new Counter(scope.dispatcher);
  scope.dispatch({ type: 'ADD' });
  await expect(scope.reset()).rejects.toMatchObject({ code: 'BAD_STATE', message: expect.stringMatching(/Stubborn/) });
  expect(other.getState()).toBe(0);
});

test("a store that can't be reset is named, unless it holds nothing, follows others or is to be kept", async () => {
  const warnings = logged('warn');
  class Opaque extends Store {
    constructor(d) {
      super(d, { ADD() {} });
    }
  }
  class Follower extends Store {
    initialize() {
      this.syncWith([Counter], () => {});
    }
  }
  class Theme extends Counter {
    static keepOnLogout = true;
  }
  class Socket extends Opaque {
    static keepOnLogout = true;
  }
  const { scope } = setUp(Opaque, Follower, Theme, Socket, Store);
  await scope.reset();
  expect(warnings).toEqual([expect.stringMatching(/can't reset Opaque.*dehydrate\(\) and rehydrate\(\)/)]);
  expect(scope.get(Theme).getState()).toBe(1);
});

test('a disposed scope refuses it', () => {
  const { scope } = setUp();
  scope.dispose();
  expectError(() => scope.reset(), 'DISPOSED');
});
