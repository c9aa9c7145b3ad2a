/** @jest-environment jsdom */
import { act, render } from '@testing-library/react';
import {
  derive,
  Dispatcher,
  Emitter,
  statesWillNeverBeEqual,
  Store,
  useStateFromStores,
  useStateFromStoresArray,
  useStateFromStoresObject,
} from 'millrace';
import * as React from 'react';
import { Counter, expectError, logged, named, Rows } from '../support/helpers';

let d, counter;
const send = (type, fields) => act(() => d.dispatch({ type, ...fields }));
const state = (store) => store.getState();
beforeEach(() => {
  d = new Dispatcher();
  counter = new Counter(d);
});

/** Renders a hook, and keeps each value that it rendered with. */
function track(useValue, props, wrapper) {
  const values = [];
  const Probe = (own) => void values.push(useValue(own));
  const view = render(<Probe {...props} />, { wrapper });
  return { values, unmount: view.unmount, rerender: (next = props) => view.rerender(<Probe {...next} />) };
}

test('select is passed the store for a store or a key, and the value for a derived value', () => {
  const double = derive([counter], (store) => state(store) * 2);
  const { values } = track(() =>
    useStateFromStores([counter, counter.key(1), double], (a, b, n) => `${a === counter} ${b === counter} ${n}`),
  );
  send('ADD');
  expect(values).toEqual(['true true 0', 'true true 2']);
});

test('a read initializes the store', () => {
  const store = Object.assign(new Store(d), { initialize: () => (store.value = 'ready') });
  expect(track(() => useStateFromStores([store], () => store.value)).values).toEqual(['ready']);
});

test('select runs when a source or deps change, and on every render without deps', () => {
  const runs = (toDeps) => {
    const select = jest.fn(() => 1);
    const { rerender } = track(({ n }) => useStateFromStores([counter], select, toDeps(n)), { n: 0 });
    return [() => {}, () => rerender(), () => rerender({ n: 1 }), () => send('ADD'), () => send('OTHER')].map(
      (step) => (step(), select.mock.calls.length),
    );
  };
  expect(runs((n) => [n])).toEqual([1, 1, 2, 3, 3]);
  expect(runs(() => undefined)).toEqual([1, 2, 3, 4, 4]);
  expect(runs(() => null)).toEqual([1, 2, 3, 4, 4]);
});

test("a key's selector runs for no other key, on a later render either", () => {
  const store = new Store(d);
  const select = jest.fn(() => ({}));
  const { values, rerender } = track(() => useStateFromStores([store.key(1)], select, []));
  act(() => store.emitChange(2));
  rerender();
  expect(select).toHaveBeenCalledTimes(1);
  act(() => store.emitChange(1));
  expect(values).toHaveLength(3);
});

test.each([
  [
    'a comparator',
    () =>
      useStateFromStores(
        [counter],
        () => ({ big: state(counter) > 1 }),
        null,
        (a, b) => a.big === b.big,
      ),
  ],
  ['the Array form', () => useStateFromStoresArray([counter], () => [state(counter) > 1])],
  ['the Object form', () => useStateFromStoresObject([counter], () => ({ big: state(counter) > 1 }))],
])('with %s, an equal result keeps its reference and causes no render', (_name, useValue) => {
  const { values, rerender } = track(useValue);
  send('ADD');
  expect(values).toHaveLength(1);
  rerender();
  expect(values[1]).toBe(values[0]);
  send('ADD');
  expect(Object.values(values[2])).toEqual([true]);
});

test('statesWillNeverBeEqual renders state that is mutated in place', () => {
  const items = [];
  const store = new Store(d, { ADD: () => items.push(1) });
  const { values } = track(() => useStateFromStores([store], () => items, null, statesWillNeverBeEqual).length);
  send('ADD');
  expect(values).toEqual([0, 1]);
});

test('an inline sources array does not resubscribe, and a changed one does', () => {
  const rows = new Rows(d);
  const [internals] = Object.getOwnPropertySymbols(rows).map((key) => rows[key]);
  const [listen, unlisten] = ['open', 'unlisten'].map((method) => jest.spyOn(internals, method));
  const { values, rerender, unmount } = track(({ id }) => useStateFromStores([rows.key(id)], () => rows.get(id)), {
    id: 'a',
  });
  rerender();
  expect(listen).toHaveBeenCalledTimes(1);
  rerender({ id: 'b' });
  send('SET', { id: 'a', value: 'A' });
  send('SET', { id: 'b', value: 'B' });
  unmount();
  expect(values).toEqual([undefined, undefined, undefined, 'B']);
  expect([listen.mock.calls.length, unlisten.mock.calls.length]).toEqual([2, 2]);
});

test('changed sources select again, even with the same deps', () => {
  const other = new Counter(d, 'OTHER');
  send('OTHER');
  const { values, rerender } = track(({ store }) => useStateFromStores([store], state, []), { store: counter });
  rerender({ store: other });
  expect(values).toEqual([0, 1]);
});

test('a selector that builds a fresh object never loops', () => {
  const { values } = track(() => useStateFromStores([counter], () => ({ n: state(counter) })));
  send('ADD');
  expect(values).toEqual([{ n: 0 }, { n: 1 }]);
});

test('nor does one whose result is copied into state while rendering', () => {
  const { values } = track(() => {
    const value = useStateFromStores([counter], () => ({}), []);
    const [previous, setPrevious] = React.useState();
    if (previous !== value) setPrevious(value);
    return value;
  });
  expect(new Set(values).size).toBe(1);
});

test.each(['useLayoutEffect', 'useEffect'])(
  'a dispatch from %s, between render and subscription, is seen',
  (effect) => {
    const useEffectOfKind = React[effect];
    const { values } = track(() => {
      useEffectOfKind(() => d.dispatch({ type: 'ADD' }), []);
      return useStateFromStores([counter.key(1)], state, []);
    });
    expect(values).toEqual([0, 1]);
  },
);

test('a selector that throws for a row that is being removed crashes nothing', () => {
  const rows = new Rows(d);
  for (const id of 'ab') rows.set(id, { text: id });
  const Row = React.memo(({ id }) => useStateFromStores([rows.key(id)], () => rows.get(id).text, [id]));
  const List = () => useStateFromStores([rows.membership], () => rows.ids()).map((id) => <Row key={id} id={id} />);
  const { container } = render(<List />);
  send('DELETE', { id: 'a' });
  expect(container.textContent).toBe('b');
});

test('a render that is thrown away leaves the selector on screen at work', async () => {
  const never = new Promise(() => {});
  let setFactor;
  function View() {
    const [factor, set] = React.useState(1);
    setFactor = set;
    const value = useStateFromStores([counter], () => (factor === 1 ? state(counter) : 'other'), [factor]);
    if (factor !== 1) throw never;
    return value;
  }
  const { container } = render(
    <React.Suspense fallback="…">
      <View />
    </React.Suspense>,
  );
  await act(async () => React.startTransition(() => setFactor(2)));
  await act(async () => d.dispatch({ type: 'ADD' }));
  expect(container.textContent).toBe('1');
});

test('a derived value that a view rendered during a pause, and that then changed back, is shown right', () => {
  const value = derive([counter], state);
  const { values, rerender } = track(() => useStateFromStores([value], (n) => n, []));
  Emitter.pause();
  send('ADD');
  rerender();
  send('ADD', { by: -1 });
  act(() => Emitter.resume());
  expect(values).toEqual([0, 1, 0]);
});

test('under StrictMode it updates, and leaves no subscription', () => {
  const select = jest.fn(state);
  const { values, unmount } = track(() => useStateFromStores([counter], select, []), {}, React.StrictMode);
  send('ADD');
  expect(values.at(-1)).toBe(1);
  unmount();
  select.mockClear();
  send('ADD');
  expect(select).not.toHaveBeenCalled();
});

(React.Activity ? test : test.skip)('a hidden Activity does no work, and catches up when shown', () => {
  const select = jest.fn(state);
  const View = React.memo(() => useStateFromStores([counter.key(1)], select, []));
  const app = (mode) => (
    <React.Activity mode={mode}>
      <View />
    </React.Activity>
  );
  const { container, rerender } = render(app('visible'));
  rerender(app('hidden'));
  send('ADD');
  expect(select).toHaveBeenCalledTimes(1);
  rerender(app('visible'));
  expect(container.textContent).toBe('1');
});

test.each([
  ['Map', new Map(), (map) => map.set(map.size, 1)],
  ['Set', new Set(), (set) => set.add(set.size)],
  ['array', [], (array) => array.push(1)],
  ['object', { n: 0 }, (object) => object.n++],
])('the same %s with changed contents gets one warning that names the fix', (kind, value, mutate) => {
  const warnings = logged('warn');
  const store = named(`${kind}Store`, new Store(d, { TOUCH() {}, MUTATE: () => void mutate(value) }));
  track(() => useStateFromStores([store], () => value));
  send('TOUCH');
  expect(warnings).toEqual([]);
  send('MUTATE');
  send('MUTATE');
  expect(warnings).toEqual([expect.stringMatching(new RegExp(`${kind}Store.*statesWillNeverBeEqual`))]);
});

test.each([
  [() => [[counter, undefined], state], /sources\[1\].*import cycle/],
  [() => [counter, state], /Sources must be an array/],
  [() => [[counter]], /selector/],
  [() => [[counter], state, Object.is], /deps/],
])('bad arguments are named: %#', (args, message) => {
  logged('error');
  expectError(() => track(() => useStateFromStores(...args())), 'BAD_ARGUMENT', message);
});

test('an action that changes many of its keys has it look at each only once', () => {
  const store = new Store(d, { ALL: () => keys.forEach((key) => store.emitChange(key)) });
  const keys = Array.from({ length: 200 }, (_, key) => key);
  track(() =>
    useStateFromStores(
      keys.map((key) => store.key(key)),
      () => ({}),
      [],
    ),
  );
  const [internals] = Object.getOwnPropertySymbols(store).map((key) => store[key]);
  const changedAt = jest.spyOn(internals, 'changedAt');
  send('ALL');
  expect(changedAt).toHaveBeenCalledTimes(200);
});
