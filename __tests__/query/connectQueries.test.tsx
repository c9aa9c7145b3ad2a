/** @jest-environment jsdom */
import {
  dehydrate,
  focusManager,
  HydrationBoundary,
  QueryClient,
  QueryClientProvider,
  useQuery,
} from '@tanstack/react-query';
import { act, render } from '@testing-library/react';
import { createScope, Dispatcher, EntityStore, ScopeProvider, useStateFromStores } from 'millrace';
import { connectQueries } from 'millrace/query';
import * as React from 'react';
import { actionsOf, deferred, expectError, raise } from '../support/helpers';

class Users extends EntityStore {
  constructor(dispatcher) {
    super(dispatcher, {
      QUERY_SUCCESS: ({ queryKey: [id], data }) => this.set(id, data),
      QUERY_REMOVE: ({ queryKey: [id] }) => this.delete(id),
    });
  }
}

const success = (id, data) => ({ type: 'QUERY_SUCCESS', queryKey: [id], data });
const failure = (id, error) => ({ type: 'QUERY_FAILURE', queryKey: [id], error });
const removal = (id) => ({ type: 'QUERY_REMOVE', queryKey: [id] });
const pass = (ms) => act(() => jest.advanceTimersByTimeAsync(ms));
const Stored = () => useStateFromStores([Users], (users) => `[${users.all()}]`);
const Queried = ({ id = 'a', ...options }) => useQuery({ queryKey: [id], ...options }).data ?? '…';

function setUp(options) {
  const client = new QueryClient({ defaultOptions: { queries: { retry: false, retryDelay: 10, gcTime: 1000 } } });
  const scope = createScope({ stores: [Users], ...options });
  const wrapper = ({ children }) => (
    <ScopeProvider scope={scope}>
      <QueryClientProvider client={client}>
        <Stored />
        {children}
      </QueryClientProvider>
    </ScopeProvider>
  );
  const [actions, off] = [actionsOf(scope.dispatcher), connectQueries(client, scope)];
  return { client, scope, actions, off, show: (element) => act(async () => render(element, { wrapper })) };
}

beforeEach(() => jest.useFakeTimers());
afterEach(() => focusManager.setFocused(undefined));

test('it starts with what the cache holds, takes a dispatcher, and can be stopped', async () => {
  const [client, dispatcher] = [new QueryClient(), new Dispatcher()];
  client.setQueryData(['a'], 'Ada');
  await client.prefetchQuery({ queryKey: ['b'], queryFn: () => raise('boom') });
  client.prefetchQuery({ queryKey: ['c'], queryFn: () => new Promise(() => {}) });
  const actions = actionsOf(dispatcher);
  connectQueries(client, dispatcher)();
  client.setQueryData(['a'], 'Al');
  expect(actions).toEqual([success('a', 'Ada'), failure('b', 'boom')]);
});

test('stores have a result by the time its fetch resolves, and lose it when it is collected', async () => {
  const { client, scope, actions } = setUp();
  await client.fetchQuery({ queryKey: ['a'], queryFn: async () => 'Ada' });
  expect(scope.get(Users).get('a')).toBe('Ada');
  await pass(1000);
  expect(actions).toEqual([success('a', 'Ada'), removal('a')]);
});

test('retries are silent, and only the last failure is an action', async () => {
  const { show, actions } = setUp();
  const flaky = jest.fn().mockRejectedValueOnce('1').mockRejectedValueOnce('2').mockResolvedValue('Ada');
  const broken = jest.fn().mockRejectedValue('down');
  const { container } = await show(
    <>
      <Queried queryFn={flaky} retry={2} />
      <Queried id="b" queryFn={broken} retry={3} />
    </>,
  );
  await pass(100);
  expect([container.textContent, flaky.mock.calls.length, broken.mock.calls.length]).toEqual(['[Ada]Ada…', 3, 4]);
  expect(actions).toEqual([success('a', 'Ada'), failure('b', 'down')]);
});

test('a refetch on focus reaches the stores, and one that fails leaves their data', async () => {
  const { show, actions } = setUp();
  const queryFn = jest.fn().mockResolvedValueOnce('Ada').mockResolvedValueOnce('Al').mockRejectedValue('down');
  const { container } = await show(<Queried queryFn={queryFn} />);
  for (let i = 0; i < 3; i++) {
    await pass(10);
    act(() => void window.dispatchEvent(new Event('visibilitychange')));
  }
  await pass(10);
  expect(container.textContent).toBe('[Al]Al');
  expect(actions).toEqual([success('a', 'Ada'), success('a', 'Al'), failure('a', 'down'), failure('a', 'down')]);
});

test('data that TanStack Query takes during a render reaches other views, with no warning from React', async () => {
  const { show } = setUp();
  const server = new QueryClient();
  server.setQueryData(['b'], 'Bo');
  const { container, rerender } = await show(null);
  await act(async () =>
    rerender(
      <HydrationBoundary state={dehydrate(server)}>
        <Queried initialData="Ada" enabled={false} queryFn={raise} />
      </HydrationBoundary>,
    ),
  );
  expect(container.textContent).toBe('[Bo,Ada]Ada');
});

test('resetQueries and removeQueries are removals', async () => {
  const { client, actions } = setUp();
  client.setQueryData(['a'], 'Ada');
  await client.prefetchQuery({ queryKey: ['b'], queryFn: () => raise('boom') });
  client.setQueryData(['c'], 'Cy');
  client.removeQueries({ queryKey: ['c'] });
  await client.resetQueries();
  client.clear();
  expect(actions.slice(3)).toEqual(['c', 'a', 'b'].map(removal));
});

test('a handler may write to the client, and one that throws is no failure of the query', async () => {
  const onError = jest.fn();
  const { client, scope } = setUp({ onError });
  scope.dispatcher.register(({ type }) => type === 'PUSH' && client.setQueryData(['a'], 'pushed'));
  scope.dispatch({ type: 'PUSH' });
  expect(scope.get(Users).get('a')).toBe('pushed');
  scope.dispatcher.register(() => raise('bug'));
  expect([await client.fetchQuery({ queryKey: ['b'], queryFn: () => 'Bo' }), onError.mock.calls]).toEqual([
    'Bo',
    [['bug']],
  ]);
});

test("a reset clears the client: views forget and load again, and the last user's response is dropped", async () => {
  const { client, scope, show } = setUp();
  const requests = [];
  const queryFn = ({ queryKey: [id] }) => (requests.push({ id, ...deferred() }), requests.at(-1).promise);
  client.setQueryData(['hidden'], 'secret');
  client.prefetchQuery({ queryKey: ['prefetched'], queryFn });
  client.setQueryData(['a'], 'secret');
  client.getMutationCache().build(client, { mutationKey: ['queued'] });
  const { container } = await show(<Queried queryFn={queryFn} />);
  expect(container.textContent).toBe('[secret,secret]secret');

  await act(() => scope.reset());
  for (const request of requests.splice(0, 2)) request.resolve('secret');
  await pass(10);
  expect([container.textContent, requests.map(({ id }) => id)]).toEqual(['[]…', ['a']]);
  expect([client.getQueriesData({}), client.getMutationCache().getAll()]).toEqual([[[['a'], undefined]], []]);
  requests[0].resolve('next');
  await pass(10);
  expect(container.textContent).toBe('[next]next');
});

test('a client that is disconnected, or whose scope is disposed, is left alone', async () => {
  const [stopped, disposed] = [setUp(), setUp()];
  stopped.off();
  disposed.scope.dispose();
  for (const { client } of [stopped, disposed]) client.setQueryData(['a'], 'Ada');
  await stopped.scope.reset();
  expect([stopped.client.getQueryData(['a']), stopped.actions, disposed.actions]).toEqual(['Ada', [], []]);
});

test('bad arguments are named', () => {
  expectError(() => connectQueries({}, createScope()), 'BAD_ARGUMENT', /QueryClient/);
  expectError(() => connectQueries(new QueryClient()), 'BAD_ARGUMENT', /scope or dispatcher/);
});
