/** @jest-environment jsdom */
import { act, render } from '@testing-library/react';
import { connectStores, derive, Dispatcher } from 'millrace';
import * as React from 'react';
import { Counter, expectError, Rows } from '../support/helpers';

let d, counter;
const send = (type, fields) => act(() => d.dispatch({ type, ...fields }));
const mapCount = (_props, store) => ({ count: store.getState() });
beforeEach(() => {
  d = new Dispatcher();
  counter = new Counter(d);
});

const Label = ({ prefix, count }) => `${prefix}${count}`;
class ClassLabel extends React.Component {
  render() {
    return Label(this.props);
  }
}

test.each([
  ['Label', Label],
  ['ClassLabel', ClassLabel],
  ['Label', React.memo(Label)],
])('it wraps %s, and mapped props win', (name, Component) => {
  const Connected = connectStores([counter], mapCount)(Component);
  const { container } = render(<Connected prefix="n=" count={99} />);
  send('ADD');
  expect(container.textContent).toBe('n=1');
  expect([Connected.displayName, Connected.WrappedComponent]).toEqual([`FluxContainer(${name})`, Component]);
});

test('it skips renders whose props are shallowly equal', () => {
  const View = jest.fn(() => null);
  const isBig = derive([counter], (store) => store.getState() > 1);
  const Connected = connectStores([counter, isBig], (_props, _store, big) => ({ big }))(View);
  const { rerender } = render(<Connected a={1} />);
  send('ADD');
  rerender(<Connected a={1} />);
  rerender(<Connected a={1} big="overridden" />);
  expect(View).toHaveBeenCalledTimes(1);
  send('ADD');
  rerender(<Connected a={2} />);
  expect(View.mock.calls.map(([props]) => props)).toEqual([
    { a: 1, big: false },
    { a: 1, big: true },
    { a: 2, big: true },
  ]);
});

test('sources may follow props', () => {
  const rows = new Rows(d);
  const Connected = connectStores(
    ({ id }) => [rows.key(id)],
    ({ id }, store) => ({ count: store.get(id) }),
  )(Label);
  const { container, rerender } = render(<Connected id="a" prefix="" />);
  rerender(<Connected id="b" prefix="" />);
  send('SET', { id: 'b', value: 5 });
  expect(container.textContent).toBe('5');
});

test('with forwardRef, a ref reaches the component', () => {
  const Connected = connectStores([counter], mapCount, { forwardRef: true })(ClassLabel);
  const ref = React.createRef();
  render(<Connected ref={ref} />);
  expect(ref.current).toBeInstanceOf(ClassLabel);
});

test('bad arguments are refused where they are written', () => {
  expectError(() => connectStores([undefined], mapCount), 'BAD_ARGUMENT', /import cycle/);
  expectError(() => connectStores(Counter, mapCount), 'BAD_ARGUMENT', /an array/);
  expectError(() => connectStores([counter]), 'BAD_ARGUMENT');
  expectError(() => connectStores([counter], mapCount)(undefined), 'BAD_ARGUMENT', /a component/);
});
