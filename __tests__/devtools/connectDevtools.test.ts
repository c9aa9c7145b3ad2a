/** @jest-environment jsdom */
import { List } from 'immutable';
import { createScope, Store } from 'millrace/core';
import { connectDevtools } from 'millrace/devtools';
import { Counter, listenTo, logged, named, raise, Rows, thrownBy } from '../support/helpers';
import { spyStorage, startApp } from '../support/storage';

let scope, monitor, off;
const add = (by = 1) => scope.dispatch({ type: 'ADD', by });
const count = () => scope.get(Counter).getState();

/** The extension's `connect()`: all that it is sent passes through JSON, and it answers in its own shapes. */
function installExtension() {
  const own = { timeline: [], errors: [] };
  const overTheWire = (value) => JSON.parse(JSON.stringify(value));
  const connection = {
    init: (state) => (own.timeline = [{ state: overTheWire(state) }]),
    send: (action, state) =>
      action ? own.timeline.push(overTheWire({ action: action.action || action, state })) : (own.lifted = state),
    subscribe: (listener) => ((own.listener = listener), () => (own.listener = undefined)),
    error: (message) => own.errors.push(message),
  };
  own.tell = (message) => own.listener({ id: '1', source: '@devtools-extension', ...message });
  own.command = (type, index) =>
    own.tell({
      type: 'DISPATCH',
      payload: { type, actionId: index },
      state: JSON.stringify(own.timeline[index]?.state),
    });
  window.__REDUX_DEVTOOLS_EXTENSION__ = { connect: (options) => ((own.options = options), connection) };
  return own;
}

beforeEach(() => {
  monitor = installExtension();
  scope = createScope({ stores: [Counter, Rows] });
  off = connectDevtools(scope, { name: 'App' });
});

test('it asks for what connect() has no default for, and shows all stores on one timeline', () => {
  add();
  expect(monitor.options).toEqual({
    name: 'App',
    maxAge: 50,
    features: { jump: true, dispatch: true, export: true, import: 'custom' },
  });
  expect(monitor.timeline).toEqual([
    { state: { Counter: 0, Rows: [] } },
    { action: { type: 'ADD', by: 1 }, state: { Counter: 1, Rows: [] } },
  ]);
});

test('without the extension, or once off, it does nothing', () => {
  off();
  delete window.__REDUX_DEVTOOLS_EXTENSION__;
  connectDevtools(scope)();
  add();
  expect([monitor.timeline.length, monitor.listener]).toEqual([1, undefined]);
});

test("flux's payloads are named, and never taken for an envelope", () => {
  for (const payload of [{ source: 'VIEW', action: { actionType: 'OLD' } }, { type: 'NEW', action: 'x' }, 'text'])
    scope.dispatch(payload);
  expect(monitor.timeline.slice(1).map(({ action }) => action)).toEqual([
    { type: 'OLD', source: 'VIEW', action: { actionType: 'OLD' } },
    { type: 'NEW', action: 'x' },
    { type: 'text', payload: 'text' },
  ]);
});

test('a transaction shows each step if it commits, and none if it rolls back', () => {
  thrownBy(() => scope.dispatcher.transaction(() => (add(100), raise('no'))));
  scope.dispatcher.transaction(() => (add(), add()));
  expect(monitor.timeline.map(({ state }) => state.Counter)).toEqual([0, 1, 2]);
});

test('a store made later joins in, and one without the protocol shows its local variables', () => {
  Object.assign(named('Late', new Store(scope.dispatcher)), { __getLocalVars: () => ({ hidden: 1 }) });
  add();
  expect(monitor.timeline.at(-1).state.Late).toEqual({ hidden: 1 });
});

test.each(['JUMP_TO_STATE', 'JUMP_TO_ACTION'])(
  '%s restores rich values and placeholders, and adds nothing to the timeline',
  (command) => {
    const value = {
      map: new Map([[1n, new Set([new Date(1)])]]),
      none: undefined,
      nan: NaN,
      $type: 'mine',
      list: List([1]),
      call: raise,
    };
    scope.dispatch({ type: 'SET', id: 'a', value });
    scope.dispatch({ type: 'CLEAR' });
    const listener = listenTo(scope.get(Rows));
    monitor.command(command, 1);
    expect(scope.get(Rows).get('a')).toStrictEqual(value);
    expect([monitor.timeline.length, listener.mock.calls.length]).toEqual([3, 1]);
  },
);

test('values are tagged readably, and those that cannot be encoded break nothing', () => {
  const loop = {};
  loop.self = loop;
  const hostile = Object.defineProperty({}, 'x', { enumerable: true, get: raise });
  scope.dispatch({ type: 'SHOW', set: new Set([1]), loop, hostile, node: document.body });
  expect(monitor.timeline[1].action).toMatchObject({
    set: { $type: 'Set', values: [1] },
    loop: { self: { $type: 'placeholder', shows: 'circular' } },
    hostile: { shows: 'unreadable' },
    node: { shows: 'HTMLBodyElement' },
  });
});

test('commit, rollback and reset each start a new timeline', () => {
  const after = (...command) => (
    monitor.command(...command),
    [count(), monitor.timeline.map(({ state }) => state.Counter)]
  );
  add();
  expect(after('COMMIT')).toEqual([1, [1]]);
  add();
  expect(after('ROLLBACK', 0)).toEqual([1, [1]]);
  expect(after('RESET')).toEqual([0, [0]]);
});

test('import goes to the current state of the file, and hands the file back', () => {
  const nextLiftedState = {
    computedStates: [5, 6, 7].map((n) => ({ state: { Counter: n, Rows: [] } })),
    currentStateIndex: 1,
  };
  monitor.tell({ type: 'DISPATCH', payload: { type: 'IMPORT_STATE', nextLiftedState } });
  expect([count(), monitor.lifted]).toEqual([6, nextLiftedState]);
});

test('an action typed as JSON is dispatched, and other news is ignored', () => {
  monitor.tell({ type: 'START' });
  monitor.tell({ type: 'ACTION', payload: '{"type":"ADD","by":4}' });
  expect(count()).toBe(4);
});

test.each([
  { type: 'ACTION', payload: '{ type: (window.ran = "ADD") }' },
  { type: 'ACTION', payload: { name: 'creator', args: [] } },
  { type: 'ACTION', payload: '5' },
  { type: 'DISPATCH' },
  { type: 'DISPATCH', payload: { type: 'TOGGLE_ACTION' }, state: '{}' },
  { type: 'DISPATCH', payload: { type: 'ROLLBACK' } },
  { type: 'DISPATCH', payload: { type: 'IMPORT_STATE', nextLiftedState: {} } },
  ...['{', '[]', '{"Other":1}', '{"Counter":9,"Rows":"no"}', '{"Counter":{"$type":"placeholder","ref":"gone"}}'].map(
    (state) => ({ type: 'DISPATCH', payload: { type: 'JUMP_TO_STATE' }, state }),
  ),
])('a malformed message is reported and changes nothing: %j', (message) => {
  const errors = logged('error');
  add();
  const listener = listenTo(scope.get(Counter));
  monitor.tell(message);
  expect([count(), listener.mock.calls, window.ran, errors.length, monitor.errors.length]).toEqual([
    1,
    [],
    undefined,
    1,
    1,
  ]);
});

test('time travel runs no subscriber and writes no storage, not even through a save that was pending', async () => {
  off();
  const storage = spyStorage();
  const app = startApp(storage);
  connectDevtools(app.dispatcher);
  app.note('real');
  const subscriber = jest.fn();
  app.dispatcher.subscribe('NOTE', subscriber);
  monitor.command('JUMP_TO_STATE', 0);
  await app.flush();
  app.stop();
  expect([app.items(), subscriber.mock.calls, storage.data.k]).toEqual([[], [], expect.stringContaining('real')]);
});
