import { createScope, Dispatcher, HistoryStore, Store } from 'millrace/core';
import { record, replay } from 'millrace/devtools';
import { actionsOf, Counter, expectError, listenTo, raise, thrownBy } from '../support/helpers';
import { merge, openBoard, put, remove, Tickets } from '../support/tickets';

class Undo extends HistoryStore {
  static displayName = 'Undo';
  constructor(dispatcher) {
    super(dispatcher, { stores: [Tickets], actions: ['EDIT', 'SAVE_SUCCESS'], groupBy: (action) => action.group });
  }
}

let board, history;
const can = () => [history.canUndo, history.canRedo];
beforeEach(() => {
  board = openBoard();
  history = board.scope.get(Undo);
  for (const id of 'abc') board.push(put(id, { title: 'old', status: 'todo' }));
});

test('undo takes back only the fields that still hold what the user gave them, and redo only what undo did', () => {
  board.edit(merge('a', { title: 'mine', status: 'doing', extra: [1] }));
  board.push(merge('a', { status: 'done' }));
  history.undo();
  expect([board.row('a'), can()]).toStrictEqual([{ title: 'old', status: 'done' }, [false, true]]);
  history.redo();
  expect([board.row('a'), can()]).toEqual([{ title: 'mine', status: 'done', extra: [1] }, [true, false]]);
});

test('a deleted row returns to its place, unless someone has put another there', () => {
  board.edit(remove('a'));
  board.edit(remove('b'));
  board.push(put('d', {}));
  board.push(put('a', { title: 'theirs' }));
  history.undo();
  history.undo();
  expect([board.store.ids(), board.row('a'), can()]).toEqual([[...'bcda'], { title: 'theirs' }, [false, true]]);
});

test("a step with nothing left is passed over: someone else's delete stands, and so does their edit of a new row", () => {
  board.edit(merge('a', { title: 'first' }));
  board.edit(merge('b', { title: 'second' }));
  board.edit(put('d', { title: 'third' }));
  board.push(remove('b'));
  board.push(merge('d', { status: 'done' }));
  history.undo();
  expect([board.row('a').title, board.store.ids(), can()]).toEqual(['old', [...'acd'], [false, true]]);
});

test('a transaction is one step, and one that rolls back or changes nothing is none', () => {
  const { dispatcher } = board.scope;
  dispatcher.transaction(() => (board.edit(remove('a')), board.edit(remove('b'))));
  history.undo();
  thrownBy(() => dispatcher.transaction(() => (board.edit(remove('c')), raise('no'))));
  dispatcher.transaction(() => (board.edit(put('d', {})), board.edit(remove('d'))));
  board.edit(merge('a', { title: 'old' }));
  expect([board.store.ids(), can()]).toEqual([[...'abc'], [false, true]]);
});

test('two transactions in one subscriber are two steps', () => {
  const { dispatcher } = board.scope;
  dispatcher.subscribe('GO', () => [...'ab'].forEach((id) => dispatcher.transaction(() => board.edit(remove(id)))));
  dispatcher.dispatch({ type: 'GO' });
  history.undo();
  expect(board.store.ids()).toEqual(['b', 'c']);
});

test("neighbours with one key are one step, which spares someone else's change in between", () => {
  board.edit(merge('a', { title: 'h' }), { group: 'title' });
  board.push(merge('a', { status: 'done' }));
  board.edit(merge('a', { title: 'hi' }), { group: 'title' });
  history.undo();
  expect([board.row('a'), history.canUndo]).toEqual([{ title: 'old', status: 'done' }, false]);
});

test('a new step ends redo, the limit drops the oldest, and listeners hear when the buttons change', () => {
  const dispatcher = new Dispatcher();
  const counter = new Counter(dispatcher);
  history = new HistoryStore(dispatcher, { stores: [counter], limit: 2 });
  const listener = listenTo(history);
  for (let i = 0; i < 4; i++) dispatcher.dispatch({ type: 'ADD' });
  for (let i = 0; i < 4; i++) history.undo();
  expect([counter.getState(), can()]).toEqual([2, [false, true]]);
  dispatcher.dispatch({ type: 'ADD' });
  expect(can()).toEqual([true, false]);
  history.clear();
  expect([can(), listener.mock.calls.length]).toEqual([[false, false], 5]);
});

test('an optimistic call is a step once it is accepted, and an undo goes underneath those still pending', async () => {
  const call = board.save(merge('a', { title: 'mine' }));
  expect(history.canUndo).toBe(false);
  await call.accept();
  const pending = board.save(merge('a', { title: 'again', status: 'done' }));
  history.undo();
  expect(board.row('a')).toEqual({ title: 'again', status: 'done' });
  await pending.refuse();
  expect(board.row('a')).toEqual({ title: 'old', status: 'todo' });
});

test('its actions carry the changes, and a recording replays them, even for a step from before it began', () => {
  board.push(remove('a'));
  board.edit(remove('b'));
  board.edit(merge('c', { title: 'mine' }));
  const [recorder, actions] = [record(board.scope), actionsOf(board.scope.dispatcher)];
  history.undo();
  history.undo();
  const [mine, old] = ['mine', 'old'].map((title) => ({ title, status: 'todo' }));
  expect(actions.map(({ type, changes }) => [type, changes])).toEqual([
    ['Undo_UNDO', [{ store: 'Tickets', id: 'c', before: mine, after: old }]],
    ['Undo_UNDO', [{ store: 'Tickets', id: 'b', before: undefined, after: old }]],
  ]);
  const other = createScope({ stores: [Tickets, Undo] });
  replay(other, recorder.stop());
  expect(other.get(Tickets).rows()).toEqual(board.store.rows());
});

test('from a handler it waits for the dispatch, and an interceptor can refuse it', () => {
  board.edit(remove('a'));
  const allow = board.scope.dispatcher.addInterceptor(({ type }) => type === 'Undo_UNDO');
  new Store(board.scope.dispatcher, { KEY: () => history.undo() });
  board.scope.dispatch({ type: 'KEY' });
  expect([board.store.size, can()]).toEqual([2, [true, false]]);
  allow();
  board.scope.dispatch({ type: 'KEY' });
  expect(board.store.size).toBe(3);
});

test('a logout forgets it', async () => {
  for (const id of 'abc') board.edit(remove(id));
  await board.scope.reset();
  history.undo();
  expect([board.store.size, can()]).toEqual([0, [false, false]]);
});

test('bad options and forged actions are named', () => {
  const d = new Dispatcher();
  const make = (options) => () => new HistoryStore(d, options).initializeIfNeeded();
  const counter = new Counter(d);
  for (const options of [
    undefined,
    {},
    { stores: [counter], actions: 'EDIT' },
    { stores: [counter], actions: [undefined] },
    { stores: [counter], groupBy: 'field' },
    { stores: [counter], limit: 0 },
    { stores: [counter.key(1)] },
    { stores: [board.store] },
  ])
    expectError(make(options), 'BAD_ARGUMENT');
  expectError(make({ stores: [new Store(d)] }), 'NOT_IMPLEMENTED', /dehydrate/);
  expectError(make({ stores: [counter, new Counter(d)] }), 'DISPLAY_NAME', /two stores named Counter/);
  expectError(() => board.scope.dispatch({ type: 'Undo_UNDO', changes: [{ store: 'Nope' }] }), 'BAD_ARGUMENT');
});
