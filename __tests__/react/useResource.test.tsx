/** @jest-environment jsdom */
import { act, render } from '@testing-library/react';
import {
  createScope,
  defaultScope,
  ResourceStore,
  ScopeProvider,
  useResource,
  useStateFromStores,
  useSuspenseResource,
} from 'millrace';
import * as React from 'react';
import { Counter, logged, raise } from '../support/helpers';

const notFound = () => raise(new Error('404'));
const pass = async (ms, step = 10) => {
  for (let left = ms; left > 0; left -= step) await act(() => jest.advanceTimersByTimeAsync(step));
};

/** A store whose loads take `delay` ms, and a way to render in its scope. */
function setUp({ answer = (id) => `data ${JSON.stringify(id)}`, delay = () => 20, isStrict, ...statics } = {}) {
  const loads = [];
  class Pages extends ResourceStore {
    static displayName = 'Pages';
    async load(id) {
      const nth = loads.push(id);
      if (delay(id)) await new Promise((resolve) => setTimeout(resolve, delay(id)));
      return answer(id, nth);
    }
  }
  Object.assign(Pages, statics);
  const scope = createScope();
  const wrapper = ({ children }) => <ScopeProvider scope={scope}>{children}</ScopeProvider>;
  const show = (element) => act(async () => render(element, { wrapper, reactStrictMode: isStrict }));
  return { Pages, loads, scope, show, store: scope.get(Pages) };
}

class Boundary extends React.Component {
  state = {};
  static getDerivedStateFromError = (error) => ({ error });
  render = () => (this.state.error ? (this.state.error.code ?? this.state.error.message) : this.props.children);
}

const Suspending = ({ store, id = 'a' }) => useSuspenseResource(store, id);
const guarded = (children) => (
  <Boundary>
    <React.Suspense fallback="…">{children}</React.Suspense>
  </Boundary>
);

beforeEach(() => jest.useFakeTimers());

describe.each([
  ['useResource', (store, id) => useResource(store, id).data],
  ['useSuspenseResource', useSuspenseResource],
])('%s', (_name, useData) => {
  test('loads an inline object once', async () => {
    const { Pages, loads, show } = setUp({ isStrict: true });
    const View = () => useData(Pages, { page: 1, tags: ['a'] });
    const { container, rerender } = await show(guarded(<View />));
    await pass(200);
    rerender(guarded(<View />));
    expect([container.textContent, loads.length]).toEqual(['data {"page":1,"tags":["a"]}', 1]);
  });

  test('names the fault when an id holds a new instance at each render', async () => {
    logged('error');
    const { Pages, loads, show } = setUp();
    const View = () => useData(Pages, { filter: () => true });
    const { container } = await show(guarded(<View />));
    await pass(1000);
    expect(container.textContent).toBe('ENDLESS_LOOP');
    expect(loads.length).toBeLessThanOrEqual(50);
  });

  test('takes any number of instances that are kept', async () => {
    const { Pages, show } = setUp({ answer: () => 'x' });
    const ids = Array.from({ length: 60 }, () => new URL('http://127.0.0.1'));
    const View = ({ id }) => useData(Pages, id);
    const { container } = await show(guarded(ids.map((id, i) => <View key={i} id={id} />)));
    await pass(1500);
    expect(container.textContent).toBe('x'.repeat(60));
  });

  test('shows data when invalidations come faster than responses', async () => {
    const { Pages, loads, show, store } = setUp({ delay: () => 60, answer: (_id, nth) => `response ${nth}` });
    const View = () => useData(Pages, 'a');
    const { container } = await show(guarded(<View />));
    const timer = setInterval(() => store.invalidate('a'), 20);
    await pass(70);
    expect(container.textContent).toBe('response 1');
    await pass(520);
    clearInterval(timer);
    await pass(200);
    expect(container.textContent).toBe(`response ${loads.length}`);
    // One for each 60 ms, and the one that follows the last invalidation.
    expect(loads.length).toBeLessThanOrEqual(12);
  });
});

test('with no id it is idle, and loads once it has one', async () => {
  const { Pages, loads, show, store } = setUp();
  const rendered = jest.fn();
  const View = ({ id }) => (rendered(), useResource(Pages, id).status);
  const { container, rerender } = await show(<View />);
  act(() => store.prime('other', 1));
  expect([container.textContent, loads, rendered.mock.calls.length]).toEqual(['idle', [], 1]);
  rerender(<View id="a" />);
  await pass(20);
  expect(container.textContent).toBe('done');
});

describe.each([
  ['a 404', { answer: notFound }, 'failed'],
  ['a 404, in StrictMode', { answer: notFound, isStrict: true }, 'failed'],
  ['a success with maxAge 0', { maxAge: 0 }, 'done'],
  ['a success with maxAge 0, in StrictMode', { maxAge: 0, isStrict: true }, 'done'],
])('a parent with a spinner and a child that uses the same resource, after %s', (_name, options, status) => {
  const Child = ({ store, id = 'a' }) => useResource(store, id).status;

  test('load once', async () => {
    const { Pages, loads, show } = setUp(options);
    const Parent = () => (useResource(Pages, 'a').status === 'pending' ? '…' : <Child store={Pages} />);
    const { container } = await show(<Parent />);
    await pass(200);
    expect([container.textContent, loads.length]).toEqual([status, 1]);
  });

  test('stop if the parent reads the store itself', async () => {
    const { Pages, loads, show } = setUp(options);
    const Parent = () =>
      useStateFromStores([Pages], (pages) => pages.read('a').status) === 'pending' ? '…' : <Child store={Pages} />;
    const { container } = await show(<Parent />);
    await pass(200);
    expect([container.textContent, loads.length]).toEqual([status, 2]);
  });

  test('stop if the child appears late', async () => {
    const { Pages, loads, show } = setUp(options);
    const Late = () => {
      const [isDue, setDue] = React.useState(false);
      React.useEffect(() => void setTimeout(setDue, 2000, true), []);
      return isDue && <Child store={Pages} />;
    };
    const Parent = () => (useResource(Pages, 'a').status === 'pending' ? '…' : <Late />);
    const { container } = await show(<Parent />);
    await pass(30_000, 1000);
    expect([container.textContent, loads.length]).toEqual([status, 3]);
  });

  test('stop if they share two resources, one of them very slow', async () => {
    const { Pages, loads, show } = setUp({ ...options, delay: (id) => (id === 'a' ? 300 : 30_000) });
    const Parent = () => {
      const isPending = [useResource(Pages, 'a'), useResource(Pages, 'b')].some((each) => each.status === 'pending');
      return isPending ? '…' : ['a', 'b'].map((id) => <Child key={id} store={Pages} id={id} />);
    };
    const { container } = await show(<Parent />);
    await pass(300_000, 10_000);
    expect(container.textContent).toBe(status + status);
    expect(loads.length).toBeLessThan(10);
  });

  test('stop if each outcome has the child mounted anew', async () => {
    const { Pages, loads, show } = setUp(options);
    const Restless = ({ remount }) => {
      const { status } = useResource(Pages, 'a');
      const wasPending = React.useRef(false);
      React.useEffect(() => {
        if (wasPending.current && status !== 'pending') setTimeout(remount, 10);
        wasPending.current = status === 'pending';
      }, [status, remount]);
      return status;
    };
    const Parent = () => {
      const [key, remount] = React.useReducer((n) => n + 1, 0);
      return <Restless key={key} remount={remount} />;
    };
    const { container } = await show(<Parent />);
    await pass(1000);
    expect([container.textContent, loads.length]).toEqual([status, 21]);
  });

  test('leave a view that is opened later to load again', async () => {
    const { Pages, loads, show } = setUp(options);
    await show(<Child store={Pages} />);
    for (let i = 0; i < 4; i++) {
      await pass(20);
      const { unmount } = await show(<Child store={Pages} />);
      await pass(20);
      unmount();
    }
    expect(loads).toHaveLength(5);
  });
});

test.each([
  ['useResource', (store) => useResource(store, 'a').status],
  ['the store', (store) => useStateFromStores([store], (pages) => pages.read('a').status)],
])('a load that fails at once sets off no loop under a spinner that follows %s', async (_name, useStatus) => {
  const { Pages, loads, show } = setUp({ answer: notFound, delay: () => 0 });
  const Child = () => useResource(Pages, 'a').status;
  const Parent = () => (useStatus(Pages) === 'pending' ? '…' : <Child />);
  const { container } = await show(<Parent />);
  await pass(100);
  expect(container.textContent).toBe('failed');
  expect(loads.length).toBeLessThan(4);
});

test('after a reset, views show nothing of the last user, and each loads once more', async () => {
  let user = 'ada';
  const { Pages, loads, show, scope } = setUp({ answer: () => user, delay: (id) => (id === 'slow' ? 100 : 20) });
  const Plain = () => useResource(Pages, 'plain').data ?? '-';
  const { container } = await show(
    <>
      <Plain />
      {guarded(<Suspending store={Pages} id="slow" />)}
    </>,
  );
  await pass(50);
  user = 'bo';
  await act(() => scope.reset());
  expect(container.textContent).toBe('-…');
  await pass(200);
  expect([container.textContent, loads.length]).toEqual(['bobo', 4]);
});

test('a view that a reset removes requests nothing', async () => {
  const { Pages, loads, show, scope } = setUp();
  scope.get(Counter);
  scope.dispatch({ type: 'ADD' });
  const Private = () => useResource(Pages, 'me').status;
  const App = () => (useStateFromStores([Counter], (users) => users.getState()) ? <Private /> : 'signed out');
  const { container } = await show(<App />);
  await pass(20);
  // Outside act, which would hold React's render back.
  jest.useRealTimers();
  jest.replaceProperty(globalThis, 'IS_REACT_ACT_ENVIRONMENT', false);
  await scope.reset();
  expect([container.textContent, loads]).toEqual(['signed out', ['me']]);
});

test.each([
  [1, ['a', 'b']],
  [2, ['a', 'b', 'c', 'd']],
])('with maxEntries %d, a child that a spinner hides comes to show %j', async (maxEntries, ids) => {
  const { Pages, loads, show } = setUp({ maxEntries, delay: (id) => 10 + 20 * ids.indexOf(id) });
  const Child = ({ id }) => useResource(Pages, id).status;
  const isPending = (pages) => ids.some((id) => pages.read(id).status === 'pending');
  const Parent = () => (useStateFromStores([Pages], isPending) ? '…' : ids.map((id) => <Child key={id} id={id} />));
  const { container } = await show(<Parent />);
  await pass(600);
  expect(container.textContent).toBe('done'.repeat(ids.length));
  expect(loads.length).toBeLessThanOrEqual(3 * ids.length);
});

test('rows that scroll past before their response are evicted as usual', async () => {
  const { Pages, show, store } = setUp({ maxEntries: 3 });
  const Row = ({ id }) => useResource(Pages, id).status;
  const { rerender } = await show(<Row id={0} />);
  for (let id = 1; id < 30; id++) await act(async () => rerender(<Row id={id} />));
  await pass(20);
  expect(store.dehydrate()).toHaveLength(3);
});

describe('a suspended view', () => {
  beforeEach(() => logged('error'));

  test.each(['its class', 'the store'])('that names %s gets an error when its scope is disposed', async (what) => {
    const { Pages, store, scope, show, loads } = setUp();
    const { container } = await show(guarded(<Suspending store={what === 'its class' ? Pages : store} />));
    await act(async () => scope.dispose());
    expect([container.textContent, loads.length]).toEqual(['DISPOSED', 1]);
  });

  test('gets an error when its store on the singleton is destroyed', async () => {
    const store = defaultScope.get(setUp().Pages);
    const { container } = await act(async () => render(guarded(<Suspending store={store} />)));
    await act(async () => store.destroy());
    expect(container.textContent).toBe('DISPOSED');
  });

  test.each([
    ['the result', ({ type }) => type === 'Pages_SUCCESS', undefined],
    ['the failure', ({ type }) => type === 'Pages_FAILURE', notFound],
    ['every action', () => true, undefined],
  ])('gets an error when an interceptor drops %s, and loads when it is opened again', async (_name, drops, answer) => {
    const { Pages, scope, show, loads } = setUp({ answer });
    const stop = scope.dispatcher.addInterceptor(drops);
    const { container } = await show(guarded(<Suspending store={Pages} />));
    await pass(400, 20);
    expect([container.textContent, loads.length]).toEqual(['ABORTED', 1]);
    stop();
    const again = await show(guarded(<Suspending store={Pages} />));
    await pass(20);
    expect(again.container.textContent).toBe(answer ? '404' : 'data "a"');
  });

  test('throws a failure once, and loads again when it is opened later', async () => {
    const { Pages, show, loads } = setUp({ answer: (_id, nth) => (nth === 1 ? notFound() : 'found') });
    const first = await show(guarded(<Suspending store={Pages} />));
    await pass(400);
    expect([first.container.textContent, loads.length]).toEqual(['404', 1]);
    first.unmount();
    const { container } = await show(guarded(<Suspending store={Pages} />));
    await pass(20);
    expect([container.textContent, loads.length]).toEqual(['found', 2]);
  });

  test('is not shown a failure that came while it was closed', async () => {
    const { Pages, show } = setUp({ answer: (_id, nth) => (nth === 1 ? notFound() : 'found') });
    (await show(guarded(<Suspending store={Pages} />))).unmount();
    await pass(1100, 100);
    const { container } = await show(guarded(<Suspending store={Pages} />));
    await pass(20);
    expect(container.textContent).toBe('found');
  });

  test('and its sibling both come to show their errors, though each fails while the other loads', async () => {
    const { Pages, show, loads } = setUp({ answer: notFound, delay: (id) => (id === 'a' ? 2000 : 3000) });
    const views = ['a', 'b'].map((id) => (
      <Boundary key={id}>
        <Suspending store={Pages} id={id} />
      </Boundary>
    ));
    const { container } = await show(guarded(views));
    await pass(10_000, 100);
    expect([container.textContent, loads.length]).toEqual(['404404', 2]);
  });

  test('keeps what it has loaded while its next load is slow, whatever maxEntries is', async () => {
    const { Pages, show, loads } = setUp({ maxEntries: 1, delay: () => 15_000, answer: (id) => id });
    const View = () =>
      useSuspenseResource(Pages, 'a') + useSuspenseResource(Pages, 'b') + useSuspenseResource(Pages, 'c');
    const { container } = await show(guarded(<View />));
    await pass(60_000, 1000);
    expect([container.textContent, loads]).toEqual(['abc', ['a', 'b', 'c']]);
  });

  test('is woken by prime', async () => {
    const { Pages, show, store } = setUp({ delay: () => 1e6 });
    const { container } = await show(guarded(<Suspending store={Pages} />));
    await act(async () => store.prime('a', 'primed'));
    expect(container.textContent).toBe('primed');
  });
});
