/** @jest-environment jsdom */
import { act, render } from '@testing-library/react';
import {
  connectStores,
  derive,
  deriveFamily,
  Dispatcher,
  useStateFromStores,
  useStateFromStoresObject,
} from 'millrace';
import { Container } from 'millrace/utils';
import * as React from 'react';
import { flushSync } from 'react-dom';
import { Counter, microtasks, raise, Rows, thrownBy } from '../support/helpers';

let d, counter;
const state = (store) => store.getState();
beforeEach(() => {
  d = new Dispatcher();
  counter = new Counter(d);
});

describe('what flushSync showed of a transaction goes when that rolls back', () => {
  const views = {
    'a hook': () => () => useStateFromStores([counter], state, []),
    'a hook without deps': () => () => useStateFromStores([counter.key(1)], state),
    'a derived value':
      (value = derive([counter], state)) =>
      () =>
        useStateFromStores([value], (n) => n, []),
    connectStores: () => connectStores([counter], () => ({ n: state(counter) }))(({ n }) => n),
    'a container': () =>
      Container.createFunctional(
        ({ n }) => n,
        () => [counter],
        () => ({ n: state(counter) }),
        { withProps: true },
      ),
  };

  describe.each(['updated', 'mounted'])('in a view that it %s', (how) => {
    test.each(Object.keys(views))('%s', (name) => {
      const View = views[name]();
      let setRound, shown;
      function App() {
        const [round, set] = React.useState(0);
        setRound = set;
        return <View key={how === 'mounted' ? round : 0} round={round} />;
      }
      const { container } = render(<App />);
      const work = () => {
        d.dispatch({ type: 'ADD' });
        flushSync(() => setRound(1));
        shown = container.textContent;
        raise(new Error('no'));
      };
      act(() => void thrownBy(() => d.transaction(work)));
      expect([shown, container.textContent]).toEqual(['1', '0']);
    });
  });
});

test('an action between the commit of new deps and their passive effects is shown', () => {
  const rows = new Rows(d);
  function View({ id }) {
    React.useLayoutEffect(() => void (id === 'b' && rows.set('b', 'B')), [id]);
    return useStateFromStores([rows], () => rows.get(id) ?? 'none', [id]);
  }
  const { container, rerender } = render(<View id="a" />);
  rerender(<View id="b" />);
  expect(container.textContent).toBe('B');
});

test('a transition that is pending costs the view on screen neither its result nor its clean-up', async () => {
  const [values, never] = [[], new Promise(() => {})];
  const select = jest.fn((isNext) => ({ isNext }));
  let setNext, renderAgain;
  function View() {
    const [isNext, set] = React.useState(false);
    [setNext, renderAgain] = [set, React.useReducer((n) => n + 1, 0)[1]];
    const value = useStateFromStoresObject([counter], () => select(isNext));
    if (isNext) throw never;
    values.push(value);
  }
  const { unmount } = render(
    <React.Suspense>
      <View />
    </React.Suspense>,
  );
  await act(async () => React.startTransition(() => setNext(true)));
  await act(async () => renderAgain());
  expect([values.length, new Set(values).size]).toEqual([2, 1]);
  unmount();
  await microtasks();
  const [internals] = Object.getOwnPropertySymbols(counter).map((key) => counter[key]);
  expect(internals.channels.size).toBe(0);
});

test("a list longer than a family's max keeps its members, and lets them go once it unmounts", () => {
  const create = jest.fn((id) => derive([counter], () => id + state(counter)));
  const family = deriveFamily(create, { max: 2 });
  const Row = ({ id }) => useStateFromStores([family(id)], (n) => n, []);
  const list = () => [1, 2, 3, 4, 5].map((id) => <Row key={id} id={id} />);
  const { container, rerender, unmount } = render(list());
  rerender(list());
  act(() => d.dispatch({ type: 'ADD' }));
  expect([container.textContent, create.mock.calls.length]).toEqual(['23456', 5]);
  const first = family(1);
  unmount();
  expect(family(1)).not.toBe(first);
});

test('a family keeps a member that has a listener, so that the listener can be removed', () => {
  const family = deriveFamily((id) => derive([counter], () => id + state(counter)), { max: 1 });
  const listener = jest.fn();
  family(0).addChangeListener(listener);
  [1, 2, 3].forEach((id) => family(id));
  family(0).removeChangeListener(listener);
  d.dispatch({ type: 'ADD' });
  expect(listener).not.toHaveBeenCalled();
});

test("connectStores copies a component's own statics, inherited ones too, and none of React's", () => {
  const mark = Symbol();
  class Base extends React.Component {
    static async getInitialProps() {}
    static layout = 'narrow';
  }
  class Page extends Base {
    static layout = 'wide';
    static [mark] = true;
    static type = 'page';
    static contextType = React.createContext();
    static defaultProps = { title: 'Home' };
    static getDerivedStateFromProps = () => null;
    state = {};
    render = () => this.props.title;
  }
  const connect = connectStores([counter], () => ({}));
  const Connected = connect(connect(Page));
  expect([Connected.getInitialProps, Connected.layout, Connected[mark]]).toEqual([Base.getInitialProps, 'wide', true]);
  expect(['contextType', 'defaultProps', 'getDerivedStateFromProps'].filter((key) => key in Connected)).toEqual([]);
  expect(render(<Connected />).container.textContent).toBe('Home');
});
