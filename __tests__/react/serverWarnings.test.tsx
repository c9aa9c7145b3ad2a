import * as React from 'react';
import { logged } from '../support/helpers';

/** The library afresh, since it warns once, with the things that a server would define. */
function setUp() {
  let [lib, helpers, resources, server] = [];

  jest.isolateModules(() => {
    [lib, helpers, resources, server] = [
      'millrace',
      '../support/helpers',
      '../support/resources',
      'react-dom/server',
    ].map((name) => jest.requireActual(name));
  });
  const { Profiles } = resources.manualResource();
  const render = (useValue, scope) => {
    const View = () => String(useValue());
    const view = (
      <React.Suspense>
        <View />
      </React.Suspense>
    );
    return server.renderToString(scope ? <lib.ScopeProvider scope={scope}>{view}</lib.ScopeProvider> : view);
  };
  return { ...lib, ...helpers, lib, Profiles, render, server, warnings: logged('warn') };
}

describe('a missing ScopeProvider', () => {
  test.each([
    ['useStateFromStores', ({ lib, Counter }) => lib.useStateFromStores([Counter], () => 1)],
    ['useStore', ({ lib, Counter }) => lib.useStore(Counter)],
    ['useResource', ({ lib, Profiles }) => lib.useResource(Profiles, 'a')],
  ])('is warned of once for %s, while a request has a scope', (_name, useValue) => {
    const app = setUp();
    const scope = app.createScope();
    for (let i = 0; i < 2; i++) app.render(() => useValue(app));
    scope.dispose();
    expect(app.warnings).toEqual([expect.stringMatching(/(Counter|Profiles).*no <ScopeProvider>.*createScope\(\)/)]);
  });

  test('is warned of when a render would write to the shared scope', () => {
    const { lib, Profiles, render, server, warnings } = setUp();
    render(() => lib.useSuspenseResource(Profiles, 'a'));
    server.renderToString(<lib.HydrationBoundary state={{ stores: {} }} />);
    expect(warnings).toEqual([expect.stringMatching(/Profiles/), expect.stringMatching(/HydrationBoundary/)]);
  });
});

test.each([
  ['useResource', (lib, store) => lib.useResource(store, 'a')],
  ['useSuspenseResource', (lib, store) => lib.useSuspenseResource(store, 'a')],
  ['useStateFromStores', (lib, store) => lib.useStateFromStores([store.key('a')], () => 1)],
])('a module-level ResourceStore inside a provider is warned of, for %s', (_name, useValue) => {
  const { lib, Profiles, render, warnings } = setUp();
  const store = new Profiles(lib.dispatcher);
  render(() => useValue(lib, store), lib.createScope());
  expect(warnings).toEqual([expect.stringMatching(/Profiles is read inside.*share.*the class/)]);
});

describe('a task that is called directly', () => {
  test("is warned of if a request's store waits for it", async () => {
    const { lib, Counter, warnings } = setUp();
    const load = lib.task('LOAD', () => 1);
    const scope = lib.createScope();
    new Counter(scope.dispatcher, load.success);
    await load();
    scope.dispose();
    expect(warnings).toEqual([expect.stringMatching(/LOAD was called directly.*Counter.*scope\.run/)]);
  });

  test('is warned of before the store is built, once an earlier request has built one', async () => {
    const { lib, Counter, warnings } = setUp();
    const load = lib.task('LOAD', () => 1);
    const first = lib.createScope();
    new Counter(first.dispatcher, load.success);
    first.dispose();
    await load();
    expect(warnings).toEqual([]);
    const second = lib.createScope();
    await load();
    second.dispose();
    expect(warnings).toEqual([expect.stringMatching(/LOAD was called directly/)]);
  });

  test.each(['join', 'latest'])("is warned of if, with %p, one request's call meets another's", (concurrency) => {
    const { lib, warnings } = setUp();
    const load = lib.task('LOAD', () => new Promise(() => {}), { concurrency });
    const scopes = ['ada', 'bo'].map((user) => [lib.createScope(), load(user)][0]);
    for (const scope of scopes) scope.dispose();
    expect(warnings).toEqual([expect.stringMatching(/LOAD was called directly.*scope\.run/)]);
  });
});

test('right programs are not warned of', async () => {
  const { lib, Counter, Rows, Profiles, render, warnings } = setUp();
  const [config, sharedProfiles] = [new Rows(lib.dispatcher), new Profiles(lib.dispatcher)];
  const useAll = (counter, profiles) => [
    lib.useStateFromStores([counter, config], () => 1),
    lib.useResource(profiles, 'a'),
  ];
  // Static pages, with no scopes.
  render(() => useAll(Counter, sharedProfiles));

  const scope = lib.createScope({ stores: [Counter] });
  render(() => useAll(Counter, Profiles), scope);
  render(() => useAll(Counter, scope.get(Profiles)), lib.createScope());
  // What is shared on purpose, beside the requests.
  render(() => useAll(Counter, sharedProfiles), lib.defaultScope);
  render(() => lib.useStateFromStores([config], () => 1));
  const refreshConfig = lib.task('CONFIG', () => 1, { concurrency: 'join' });
  await Promise.all([1, 2].map(() => (lib.createScope(), refreshConfig())));
  expect(warnings).toEqual([]);
});

test('React Native is not taken for a server', async () => {
  const { lib, Counter, warnings } = setUp();
  const before = Object.getOwnPropertyDescriptor(globalThis, 'navigator');
  Object.defineProperty(globalThis, 'navigator', { value: { product: 'ReactNative' }, configurable: true });
  const load = lib.task('LOAD', () => 1);
  new Counter(lib.createScope().dispatcher, load.success);
  await load();
  if (before) Object.defineProperty(globalThis, 'navigator', before);
  else delete globalThis.navigator;
  expect(warnings).toEqual([]);
});
