/** @jest-environment jsdom */
import { act, render } from '@testing-library/react';
import createReactClass from 'create-react-class';
import { Dispatcher, Emitter, useStateFromStores } from 'millrace';
import { Container, Mixin, ReduceStore } from 'millrace/utils';
import * as React from 'react';
import { renderToString } from 'react-dom/server';
import { expectError } from '../support/helpers';

class Tally extends ReduceStore {
  getInitialState() {
    return 0;
  }
  reduce(count, { to }) {
    return !to || to === this ? count + 1 : count;
  }
}
let d, a, b, renders, calculateState;
const send = (to) => act(() => d.dispatch({ to }));
beforeEach(() => {
  d = new Dispatcher();
  [a, b] = [new Tally(d), new Tally(d)];
  renders = [];
  calculateState = jest.fn(() => ({ n: a.getState() }));
});

const define = () =>
  class View extends React.Component {
    static getStores = () => [a, b];
    static calculateState = calculateState;
    state = { own: 1 };
    render() {
      renders.push({ ...this.props, ...this.state });
      return `${this.state.n}`;
    }
  };

test('it merges calculated state into its own, once an action, and is pure', () => {
  const View = define();
  const [App, ref] = [Container.create(View), React.createRef()];
  const { rerender } = render(<App ref={ref} />);
  send();
  send(b);
  rerender(<App ref={ref} />);
  expect(renders).toEqual([
    { own: 1, n: 0 },
    { own: 1, n: 1 },
  ]);
  expect(calculateState.mock.calls).toEqual(
    [undefined, { own: 1, n: 0 }, { own: 1, n: 1 }].map((prevState) => [prevState, undefined, undefined]),
  );
  expect([App.displayName, ref.current instanceof View]).toEqual(['FluxContainer(View)', true]);
});

test('with pure: false it renders for an equal state', () => {
  const App = Container.create(define(), { pure: false });
  render(<App />);
  send(b);
  expect(renders).toHaveLength(2);
});

test('under StrictMode it warns of nothing, and stops on unmounting', () => {
  const App = Container.create(define(), { withProps: true });
  const { container, unmount } = render(<App />, { wrapper: React.StrictMode });
  send();
  expect(container.textContent).toBe('1');
  unmount();
  calculateState.mockClear();
  send();
  expect(calculateState).not.toHaveBeenCalled();
});

test('a render that never mounts leaves no subscription', () => {
  const [internals] = Object.getOwnPropertySymbols(a).map((key) => a[key]);
  const App = Container.create(define());
  expect([renderToString(<App />), internals.channels]).toEqual(['0', undefined]);
});

test.each(['its componentDidMount', 'a componentDidMount field', "a child's effect"])(
  'a dispatch from %s is seen',
  (from) => {
    const Child = () => React.useLayoutEffect(() => (from === "a child's effect" ? d.dispatch({}) : undefined), []);
    class View extends define() {
      constructor(props) {
        super(props);
        if (from.endsWith('field')) this.componentDidMount = () => d.dispatch({});
      }
      componentDidMount() {
        if (from.startsWith('its')) d.dispatch({});
      }
      render() {
        return (
          <>
            {super.render()}
            <Child />
          </>
        );
      }
    }
    const App = Container.create(View);
    expect(render(<App />).container.textContent).toBe('1');
  },
);

test.each([false, true])(
  'withProps recalculates, and follows the stores of new props (getDerivedStateFromProps: %p)',
  (derives) => {
    class View extends define() {
      static getDerivedStateFromProps = derives ? () => null : undefined;
      static getStores = ({ name }) => [{ a, b }[name]];
      static calculateState = (_prevState, { name }) => ({ n: `${name}${{ a, b }[name].getState()}` });
    }
    const App = Container.create(View, { withProps: true });
    const { rerender } = render(<App name="a" />);
    rerender(<App name="b" />);
    send(a);
    send(b);
    expect(renders.map(({ name, n }) => `${name}:${n}`)).toEqual([
      'a:a0',
      ...(derives ? ['b:a0'] : []),
      'b:b0',
      'b:b1',
    ]);
  },
);

test('withContext passes the context, and follows it', () => {
  const Theme = React.createContext();
  class View extends define() {
    static contextType = Theme;
    static calculateState = (_prevState, props, theme) => ({ n: `${props} ${theme}` });
  }
  const App = Container.create(View, { withContext: true });
  const app = (theme) => (
    <Theme.Provider value={theme}>
      <App />
    </Theme.Provider>
  );
  render(app('light')).rerender(app('dark'));
  expect(renders.map(({ n }) => n)).toEqual(['undefined light', 'undefined dark']);
});

test('compiled classes, functional containers, mixins and hooks all follow a store', () => {
  function Compiled(props) {
    React.Component.call(this, props);
  }
  Compiled.prototype = Object.assign(Object.create(React.Component.prototype), {
    constructor: Compiled,
    render: define().prototype.render,
  });
  const components = [
    Container.create(Object.assign(Compiled, { getStores: () => [a], calculateState })),
    Container.createFunctional(
      ({ n }) => n,
      () => [a],
      calculateState,
    ),
    createReactClass({ mixins: [Mixin([a, null])], statics: { calculateState }, render: Compiled.prototype.render }),
    () => useStateFromStores([a], () => a.getState()),
  ];
  const { container } = render(
    components.map((Each, i) => <Each key={i} />),
    { wrapper: React.StrictMode },
  );
  send();
  expect(container.textContent).toBe('1111');
});

test('missing statics keep their phrases', () => {
  expectError(() => Container.create(class Bare {}), 'NOT_IMPLEMENTED', /must implement `static getStores\(\)`.*Bare/);
  expectError(
    () => Container.create(Object.assign(define(), { calculateState: undefined })),
    'NOT_IMPLEMENTED',
    /static calculateState/,
  );
});

test('a functional container passes on state of any name', () => {
  const App = Container.createFunctional(
    ({ key }) => key,
    () => [a],
    () => ({ key: 'C major' }),
  );
  expect(render(<App />).container.textContent).toBe('C major');
});

test('a dispatch from UNSAFE_componentWillMount is in the first render', () => {
  const App = Container.create(
    class extends define() {
      UNSAFE_componentWillMount() {
        d.dispatch({});
      }
    },
  );
  render(<App />);
  expect(renders).toEqual([{ own: 1, n: 1 }]);
});

test('what gets through a pause reaches a container', () => {
  const App = Container.create(define());
  const { container } = render(<App />);
  a.mustEmitChanges();
  Emitter.pause();
  send();
  const text = container.textContent;
  act(() => Emitter.resume());
  expect(text).toBe('1');
});
