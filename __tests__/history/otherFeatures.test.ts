import 'fake-indexeddb/auto';
import { createIndex, HistoryStore, indexedDbStorage, memoryStorage, persist, PersistedStore } from 'millrace/core';
import { keepAcrossReloads } from 'millrace/devtools';
import { deferred, raise, thrownBy } from '../support/helpers';
import { HandWrittenTickets, merge, openBoard, put, ReducedTickets, remove, Tickets } from '../support/tickets';

const tabs = [];
afterEach(() => tabs.splice(0).forEach(({ scope }) => scope.dispose()));

function openTab(storage, Class = Tickets) {
  const board = openBoard(Class);
  const options = { stores: [board.store], actions: ['EDIT'], groupBy: (action) => action.group };
  const history = new HistoryStore(board.scope.dispatcher, options);
  tabs.push(board);
  return { ...board, history, saved: storage && persist(board.store, { key: 'k', storage }) };
}

describe.each([Tickets, ReducedTickets, HandWrittenTickets])('%p', (Class) => {
  test("after clearAll, an undo doesn't bring back what the last user deleted", async () => {
    const tab = openTab(memoryStorage(), Class);
    tab.push(put('a', {}));
    tab.edit(remove('a'));
    await PersistedStore.clearAll({ type: 'all' }, tab.scope.dispatcher);
    expect(tab.history.canUndo).toBe(false);
    tab.history.undo();
    expect(tab.store.rows()).toEqual([]);
  });

  test("nor does it after another tab's logout", async () => {
    const [mine, other] = [1, 2].map(() => openTab(indexedDbStorage(`logout ${Class.name}`), Class));
    await mine.saved.ready;
    mine.push(put('a', {}));
    mine.push(put('b', {}));
    mine.edit(remove('a'));
    await mine.saved.flush();
    await other.scope.reset();
    await mine.saved.flush();
    mine.history.undo();
    expect(mine.store.rows()).toEqual([]);
  });

  describe('during a slow load', () => {
    let tab, load;
    beforeEach(async () => {
      const storage = memoryStorage();
      const earlier = openTab(storage, Class);
      earlier.push(put('a', { title: 'saved' }));
      await earlier.saved.flush();
      const gate = deferred();
      tab = openTab({ ...storage, getItem: (key) => gate.promise.then(() => storage.getItem(key)) }, Class);
      load = () => (gate.resolve(), tab.saved.ready);
    });

    test('a step is later undone to what was loaded, even if it goes on after the load', async () => {
      tab.edit(put('a', { title: 'm' }), { group: 1 });
      tab.edit(merge('a', { title: 'mi' }), { group: 1 });
      await load();
      tab.edit(merge('a', { title: 'mine' }), { group: 1 });
      tab.history.undo();
      expect([tab.store.rows(), tab.history.canUndo]).toEqual([[['a', { title: 'saved' }]], false]);
    });

    test('what is undone stays undone, and can be redone', async () => {
      tab.edit(put('b', {}));
      tab.edit(put('a', { title: 'mine' }));
      tab.history.undo();
      tab.history.undo();
      tab.history.redo();
      await load();
      expect(Object.fromEntries(tab.store.rows())).toEqual({ a: { title: 'saved' }, b: {} });
      tab.history.redo();
      expect(tab.row('a')).toEqual({ title: 'mine' });
    });

    test('an undo that is rolled back is not made after the load', async () => {
      tab.edit(put('b', {}));
      thrownBy(() => tab.scope.dispatcher.transaction(() => (tab.history.undo(), raise(new Error('no')))));
      await load();
      expect(tab.row('b')).toEqual({});
    });
  });
});

test("a deleted row returns before another tab's row that took its place, and an index finds both", async () => {
  const mine = openTab(indexedDbStorage('places'));
  await mine.saved.ready;
  mine.push(put('a', {}));
  mine.push(put('b', {}));
  mine.edit(remove('b'));
  await mine.saved.flush();
  const other = openTab(indexedDbStorage('places'));
  await other.saved.ready;
  other.push(put('c', {}));
  await other.saved.flush();
  await mine.saved.flush();
  const { all } = createIndex(mine.store, {});
  expect(mine.scope.get(all).slice()).toEqual(['a', 'c']);
  mine.history.undo();
  expect([mine.store.ids(), [...'abc'].map((id) => mine.scope.get(all).indexOf(id))]).toEqual([[...'abc'], [0, 1, 2]]);
});

test('it follows a store that is built in place of a destroyed one', () => {
  const tab = openTab();
  tab.store.destroy();
  const store = tab.scope.get(Tickets);
  tab.edit(put('a', {}));
  tab.history.undo();
  expect([store.ids(), tab.history.canRedo]).toEqual([[], true]);
});

test('after a hot reload, the actions of a history have the same types', () => {
  const { scope, store, edit } = openBoard();
  const data = {};
  const runModule = () =>
    keepAcrossReloads(new HistoryStore(scope.dispatcher, { stores: [store] }), { data, dispose() {} });
  runModule();
  const history = runModule();
  edit(put('a', {}));
  const heard = jest.fn();
  scope.dispatcher.subscribe('HistoryStore_UNDO', heard);
  history.undo();
  expect([store.ids(), heard.mock.calls.length]).toEqual([[], 1]);
});

test('two histories of one name are numbered as they were built, whichever is used first', () => {
  const { scope, store, edit } = openBoard();
  const [first, second] = [1, 2].map(() => new HistoryStore(scope.dispatcher, { stores: [store], actions: ['EDIT'] }));
  expect(second.canUndo).toBe(false);
  edit(put('a', {}));
  const heard = jest.fn();
  scope.dispatcher.subscribe('HistoryStore#2_UNDO', heard);
  second.undo();
  expect([heard.mock.calls.length, first.canRedo, second.canRedo]).toEqual([1, false, true]);
});
