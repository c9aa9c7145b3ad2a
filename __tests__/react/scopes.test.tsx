/** @jest-environment jsdom */
import { act, render, renderHook } from '@testing-library/react';
import {
  createIndex,
  createScope,
  defaultScope,
  derive,
  deriveFamily,
  deserialize,
  dispatcher,
  memoryStorage,
  persist,
  ScopeProvider,
  serialize,
  task,
  useDispatch,
  useResource,
  useScope,
  useStateFromStores,
  useStore,
  useSuspenseResource,
  useTask,
} from 'millrace';
import * as React from 'react';
import { hydrateRoot } from 'react-dom/client';
import { renderToString } from 'react-dom/server';
import { Counter, deferred, expectError, logged, Rows, settle } from '../support/helpers';
import { manualResource } from '../support/resources';

const within = (scope, children) => <ScopeProvider scope={scope}>{children}</ScopeProvider>;
const Count = () => <b>{useStateFromStores([Counter], (store) => store.getState())}</b>;
afterEach(() => defaultScope.dispose());

test('classes resolve through the nearest provider, else defaultScope, and follow a new scope', () => {
  const scopes = [1, 2].map((n) => createScope({ state: { stores: { Counter: n } } }));
  const app = (scope) => (
    <>
      <Count />
      {within(scope, <Count />)}
    </>
  );
  const { container, rerender } = render(app(scopes[0]));
  expect(container.textContent).toBe('01');
  rerender(app(scopes[1]));
  act(() => scopes[1].dispatch({ type: 'ADD' }));
  expect(container.textContent).toBe('03');
});

describe.each([
  ['a class', () => Rows, (rows) => rows.size],
  ['a derived value', () => derive([Rows], (rows) => rows.size), (size) => size],
  ['a member of a family', () => deriveFamily(() => derive([Rows], (rows) => rows.size))('a'), (size) => size],
  ['a list of an index', () => createIndex(Rows).all, (list) => list.size],
])('%s that is listed beside a store of the singleton', (_kind, makeSource, sizeOf) => {
  test.each(['before', 'after'])('is read in the nearest scope when it comes %s it', (place) => {
    const [shared, source, scope] = [new Counter(dispatcher), makeSource(), createScope({ stores: [Rows] })];
    scope.dispatch({ type: 'SET', id: 'a', value: 'A' });
    const sources = place === 'before' ? [source, shared] : [shared.key('a'), source];
    const View = () => useStateFromStores(sources, (...values) => sizeOf(values[sources.indexOf(source)]));
    expect(render(within(scope, <View />)).container.textContent).toBe('1');
  });
});

test('a selector runs again in a new scope, even if its sources stand for the same things there', () => {
  const total = derive([new Counter(dispatcher)], (store) => store.getState());
  function Price() {
    const { env } = useScope();
    return useStateFromStores([total], (n) => `${n} ${env}`, []);
  }
  const { container, rerender } = render(within(createScope({ env: 'EUR' }), <Price />));
  rerender(within(createScope({ env: 'USD' }), <Price />));
  expect(container.textContent).toBe('0 USD');
});

test('useScope, useStore, useDispatch and useTask give stable things of the scope', async () => {
  const scope = createScope({ env: 'env' });
  const echo = task('ECHO', ({ env }, word) => `${env} ${word}`);
  const { result, rerender } = renderHook(() => [useScope(), useStore(Counter), useDispatch(), useTask(echo)], {
    wrapper: ({ children }) => within(scope, children),
  });
  const first = result.current;
  rerender();
  [scope, scope.get(Counter), first[2], first[3]].forEach((expected, i) => expect(result.current[i]).toBe(expected));
  first[2]({ type: 'ADD' });
  expect([first[1].getState(), await first[3]('hi')]).toEqual([1, 'env hi']);
  expect(renderHook(useScope).result.current).toBe(defaultScope);
});

test('a provider needs a live scope', () => {
  logged('error');
  const scope = createScope();
  scope.dispose();
  expectError(() => render(within(undefined)), 'BAD_ARGUMENT');
  expectError(() => render(within(scope, <Count />)), 'DISPOSED');
});

/** Renders on one scope, and hydrates on another that has its state. Any mismatch fails the test. */
async function hydrate(server, app, beforeHydrating = () => {}) {
  const container = document.createElement('div');
  container.innerHTML = renderToString(within(server, app));
  const [html, node] = [container.textContent, container.querySelector('b')];
  const client = createScope({ state: deserialize(serialize(server.dehydrate())) });
  beforeHydrating(client);
  await act(async () => hydrateRoot(container, <React.StrictMode>{within(client, app)}</React.StrictMode>));
  return { container, client, html, isSameNode: () => container.querySelector('b') === node };
}

describe('hydration', () => {
  test('is right after an early dispatch, for classes, keys and derived values', async () => {
    const double = derive([Counter], (store) => store.getState() * 2);
    const View = () => (
      <b>{useStateFromStores([double, useStore(Rows).key('a')], (n, rows) => `${n} ${rows.get('a')}`)}</b>
    );
    const server = createScope({ stores: [Counter, Rows] });
    server.dispatch({ type: 'ADD' });
    const { container, html, isSameNode } = await hydrate(server, <View />, (client) => {
      [Counter, Rows].forEach((Class) => client.get(Class));
      client.dispatch({ type: 'ADD' });
      client.dispatch({ type: 'SET', id: 'a', value: 'early' });
    });
    expect([html, container.textContent, isSameNode()]).toEqual(['2 undefined', '4 early', true]);
  });

  test('is right with saved state, which outranks the server and which the copy never reads', async () => {
    let storage = memoryStorage();
    class Saved extends Counter {
      initialize() {
        persist(this, { key: 'n', storage });
      }
    }
    const View = () => <b>{useStateFromStores([Saved], (store) => store.getState())}</b>;
    const server = createScope({ stores: [Saved] });
    server.dispatch({ type: 'ADD' });
    storage = { ...memoryStorage(), getItem: jest.fn(() => '41') };
    const { container, html, isSameNode } = await hydrate(server, <View />);
    expect([html, container.textContent, isSameNode(), storage.getItem.mock.calls.length]).toEqual([
      '1',
      '41',
      true,
      1,
    ]);
  });

  test('is right in a Suspense boundary that hydrates after a dispatch', async () => {
    let gate;
    const Late = () => {
      if (gate) throw gate.promise;
      return <Count />;
    };
    const { container, client, isSameNode } = await hydrate(
      createScope(),
      <React.Suspense>
        <Late />
      </React.Suspense>,
      () => (gate = deferred()),
    );
    client.get(Counter);
    act(() => client.dispatch({ type: 'ADD' }));
    await act(async () => {
      gate.resolve();
      gate = undefined;
    });
    expect([container.textContent, isSameNode()]).toEqual(['1', true]);
  });

  test('fetches nothing that the server loaded, even with maxAge 0', async () => {
    const { Profiles, requests } = manualResource({ maxAge: 0 });
    const View = () => (
      <b>
        {useResource(Profiles, 'a').data}
        {useSuspenseResource(Profiles, 'a')}
      </b>
    );
    const server = createScope();
    server.get(Profiles).fetch('a');
    requests[0].resolve('Ada');
    await server.settled();
    const { container } = await hydrate(server, <View />);
    expect([container.textContent, requests.length]).toEqual(['AdaAda', 1]);
  });
});

describe('resources', () => {
  const answer = (request, how, value) => act(async () => (request[how](value), settle()));

  test('useResource fetches once, after commit, and follows its id', async () => {
    const { Profiles, requests } = manualResource();
    const seen = [];
    const View = ({ id }) => {
      const { status, data } = useResource(Profiles, id);
      seen.push(requests.length);
      return `${status} ${data}`;
    };
    const { container, rerender } = render(<View id="a" />, { wrapper: React.StrictMode });
    expect([seen[0], requests.length, container.textContent]).toEqual([0, 1, 'pending undefined']);
    rerender(<View id="b" />);
    await answer(requests[1], 'resolve', 'Bo');
    await answer(requests[0], 'resolve', 'Ada');
    expect(container.textContent).toBe('done Bo');
  });

  test('useSuspenseResource suspends once, whatever the limits, and shows old data while refetching', async () => {
    const { Profiles, requests } = manualResource({ maxAge: 0, maxEntries: 1 });
    const store = defaultScope.get(Profiles);
    const View = () => useSuspenseResource(store, 'a') + useSuspenseResource(store, 'b');
    const { container } = await act(async () =>
      render(
        <React.Suspense fallback="…">
          <View />
        </React.Suspense>,
      ),
    );
    expect(container.textContent).toBe('…');
    await answer(requests[0], 'resolve', 'Ada');
    await answer(requests[1], 'resolve', 'Bo');
    expect(requests).toHaveLength(2);
    act(() => store.invalidate('a'));
    expect(container.textContent).toBe('AdaBo');
    await answer(requests[2], 'resolve', 'Al');
    expect(container.textContent).toBe('AlBo');
  });

  test('useSuspenseResource throws a failure to the boundary, and tries again after invalidate', async () => {
    logged('error');
    const { Profiles, requests } = manualResource();
    class Boundary extends React.Component {
      state = {};
      static getDerivedStateFromError = (error) => ({ error });
      render = () => this.state.error?.message ?? <React.Suspense>{this.props.children}</React.Suspense>;
    }
    const View = () => useSuspenseResource(Profiles, 'a');
    const { container, rerender } = await act(async () =>
      render(
        <Boundary>
          <View />
        </Boundary>,
      ),
    );
    await answer(requests[0], 'reject', new Error('offline'));
    expect(container.textContent).toBe('offline');
    defaultScope.get(Profiles).invalidate('a');
    await act(async () =>
      rerender(
        <Boundary key="retry">
          <View />
        </Boundary>,
      ),
    );
    await answer(requests[1], 'resolve', 'Ada');
    expect(container.textContent).toBe('Ada');
  });
});
