/** @jest-environment jsdom */
import { act, render } from '@testing-library/react';
import {
  createScope,
  HydrationBoundary,
  memoryStorage,
  persist,
  ScopeProvider,
  serialize,
  useResource,
  useStateFromStores,
  useSuspenseResource,
} from 'millrace';
import * as React from 'react';
import { hydrateRoot } from 'react-dom/client';
import { renderToString } from 'react-dom/server';
import { Counter, deferred, expectError, logged, Rows } from '../support/helpers';
import { manualResource } from '../support/resources';

const RowList = () => useStateFromStores([Rows], (rows) => rows.all().join(''));
const Count = () => useStateFromStores([Counter], (counter) => counter.getState());

describe.each([
  ['an object', (state) => state],
  ['text', serialize],
])('given %s', (kind, pack) => {
  function setUp() {
    const { Profiles, requests } = manualResource({ maxAge: 0 });
    function stateOf(id, count, row = id) {
      const server = createScope({ stores: [Rows, Counter] });
      server.dispatch({ type: 'SET', id, value: row });
      server.dispatch({ type: 'ADD', by: count });
      server.get(Profiles).prime(id, id.toUpperCase());
      return pack(server.dehydrate());
    }
    const Page = ({ id }) => (
      <b>
        {useResource(Profiles, id).data}
        {useSuspenseResource(Profiles, id)}
        <Count />
      </b>
    );
    const app = (scope, id, state) => (
      <React.StrictMode>
        <ScopeProvider scope={scope}>
          <RowList />|
          <HydrationBoundary key={id} state={state}>
            <React.Suspense fallback="…">
              <Page id={id} />
            </React.Suspense>
          </HydrationBoundary>
        </ScopeProvider>
      </React.StrictMode>
    );
    const scope = createScope({ stores: [Rows, Counter] });
    const { container, rerender } = render(null);
    const go = async (id, state) => (await act(async () => rerender(app(scope, id, state))), container.textContent);
    return { requests, stateOf, app, scope, go, container };
  }

  test('it renders on a server and hydrates, with nothing fetched, even after an early dispatch', async () => {
    const { requests, stateOf, app, scope } = setUp();
    const [state, container] = [stateOf('a', 1), document.createElement('div')];
    container.innerHTML = renderToString(app(createScope(), 'a', state));
    const [html, node] = [container.textContent, container.querySelector('b')];
    scope.rehydrate({ stores: {} });
    scope.dispatch({ type: 'SET', id: 'early', value: 'e' });
    await act(async () => hydrateRoot(container, app(scope, 'a', state)));
    expect([html, container.textContent, requests]).toEqual(['|AA1', 'ea|AA1', []]);
    expect(container.querySelector('b')).toBe(node);
  });

  test('each page adds its state, and views outside it follow', async () => {
    const { requests, stateOf, go } = setUp();
    expect(await go('a', stateOf('a', 1))).toBe('a|AA1');
    expect(await go('b', stateOf('b', 2))).toBe('ab|BB2');
    expect(await go('b', stateOf('b', 3, 'refreshed'))).toBe('arefreshed|BB3');
    expect(requests).toEqual([]);
  });

  test("going back shows that page's state again, and undoes nothing that the user has done", async () => {
    const { requests, stateOf, go, scope } = setUp();
    const [a, b] = [stateOf('a', 1), stateOf('b', 2)];
    await go('a', a);
    act(() => scope.dispatch({ type: 'SET', id: 'a', value: 'edited' }));
    await go('b', b);
    expect(await go('a', a)).toBe('editedb|AA1');
    act(() => scope.dispatch({ type: 'ADD', by: 10 }));
    expect([await go('b', b), requests]).toEqual(['editedb|BB11', []]);
  });

  test("after a reset, rendering again doesn't bring the last user's state back", async () => {
    const { requests, stateOf, go, scope } = setUp();
    const [a, b] = [stateOf('a', 1), stateOf('b', 2)];
    await go('b', b);
    await go('a', a);
    await act(() => scope.reset());
    await go('a', a);
    expect([scope.get(Rows).size, scope.get(Counter).getState(), requests.length]).toEqual([0, 0, 1]);
    await go('b', b);
    // The same text may be a new response, but the same object can only be the old one.
    expect(scope.get(Rows).size).toBe(kind === 'text' ? 1 : 0);
  });
});

test('a scope that was given no state hydrates with it, beside saved state and a boundary that is late', async () => {
  let [storage, gate] = [memoryStorage()];
  class Saved extends Counter {
    initialize() {
      persist(this, { key: 'count', storage });
    }
  }
  const Late = () => {
    const text = RowList() + useStateFromStores([Saved], (counter) => counter.getState());
    if (gate) throw gate.promise;
    return <b>{text}</b>;
  };
  const app = (scope) => (
    <ScopeProvider scope={scope}>
      <HydrationBoundary state={serialize({ stores: { Counter: 1, Rows: [['a', 'sent ']] } })}>
        <React.Suspense>
          <Late />
        </React.Suspense>
      </HydrationBoundary>
    </ScopeProvider>
  );
  const [container, scope] = [document.createElement('div'), createScope()];
  container.innerHTML = renderToString(app(createScope()));
  const node = container.querySelector('b');
  [storage, gate] = [memoryStorage(), deferred()];
  storage.setItem('count', '41');
  await act(async () => hydrateRoot(container, app(scope)));
  act(() => scope.dispatch({ type: 'SET', id: 'a', value: 'edited ' }));
  await act(async () => (gate.resolve(), (gate = undefined)));
  expect([container.textContent, container.querySelector('b') === node]).toEqual(['edited 41', true]);
});

test('an object that is written inline is merged once', () => {
  const scope = createScope();
  const Parent = () => {
    useStateFromStores([Counter], (counter) => counter.getState());
    return (
      <HydrationBoundary state={{ stores: { Counter: 5 } }}>
        <Count />
      </HydrationBoundary>
    );
  };
  const { container } = render(
    <ScopeProvider scope={scope}>
      <Parent />
    </ScopeProvider>,
  );
  act(() => scope.dispatch({ type: 'ADD' }));
  expect(container.textContent).toBe('6');
});

test("a transition that suspends inside it doesn't loop, and its children's first render has the state", async () => {
  const [scope, gate, seen] = [createScope({ stores: [Rows] }), deferred(), new Set()];
  let [isOpen, open] = [false];
  const Slow = () => {
    seen.add(RowList());
    if (!isOpen) throw gate.promise;
    return '!';
  };
  const App = () => {
    const [isShown, setShown] = React.useState(false);
    open = () => React.startTransition(() => setShown(true));
    const { length } = useStateFromStores([Rows], (rows) => rows.all());
    return (
      <React.Suspense>
        {length}
        {isShown && (
          <HydrationBoundary state={{ stores: { Rows: [['a', ['row']]] } }}>
            <Slow />
          </HydrationBoundary>
        )}
      </React.Suspense>
    );
  };
  const { container } = render(
    <ScopeProvider scope={scope}>
      <App />
    </ScopeProvider>,
  );
  await act(async () => open());
  await act(async () => ((isOpen = true), gate.resolve()));
  expect([container.textContent, [...seen]]).toEqual(['1!', ['row']]);
});

test('with no state it only renders its children, and bad state is named', () => {
  const boundary = (state) => (
    <ScopeProvider scope={createScope()}>
      <HydrationBoundary state={state}>child</HydrationBoundary>
    </ScopeProvider>
  );
  expect([undefined, null].map((state) => render(boundary(state)).container.textContent)).toEqual(['child', 'child']);
  logged('error');
  expectError(() => render(boundary(5)), 'BAD_ARGUMENT', /HydrationBoundary/);
  for (const bad of [{}, '', 'not JSON']) expectError(() => render(boundary(bad)), 'BAD_STATE');
});
