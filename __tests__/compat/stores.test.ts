import { EventEmitter } from 'node:events';
import { destroy, Dispatcher, Store as CoreStore } from 'millrace/core';
import { ReduceStore, Store } from 'millrace/utils';
import { expectError, raise, thrownBy } from '../support/helpers';

class List extends ReduceStore {
  getInitialState() {
    return [];
  }
  reduce(state, { item }) {
    return item ? [...state, item] : state;
  }
}
let d;
beforeEach(() => (d = new Dispatcher()));

test("stores have flux's protected members, are core stores, and don't freeze", () => {
  const list = new List(d);
  d.dispatch({ item: 1 });
  expect(list).toMatchObject({
    __changed: true,
    __changeEvent: 'change',
    __className: 'List',
    __dispatcher: d,
    _state: [1],
    _dispatchToken: 'ID_1',
  });
  expect([list instanceof Store, list instanceof CoreStore, Object.isFrozen(list.getState())]).toEqual([
    true,
    true,
    false,
  ]);
});

test('a listener added twice is called twice, runs after the dispatch, and may dispatch', () => {
  const list = new List(d);
  const listener = jest.fn(() => list.getState().length === 1 && d.dispatch({ item: 2 }));
  const [first] = [list.addListener(listener), list.addListener(listener)];
  d.dispatch({ item: 1 });
  expect(list.getState()).toEqual([1, 2]);
  listener.mockClear();
  d.dispatch({ item: 3 });
  first.remove();
  d.dispatch({ item: 4 });
  expect(listener).toHaveBeenCalledTimes(3);
});

test("__emitter has fbemitter's methods, and may emit outside a dispatch", () => {
  const list = new List(d);
  const [log, emitter] = [[], list.__emitter];
  list.addListener((...args) => log.push(['change', ...args]));
  emitter.once('ding', (n) => log.push(['once', n]));
  emitter.addListener('ding', () => emitter.removeCurrentListener(log.push('current')));
  expect(emitter.listeners('ding')).toHaveLength(2);
  emitter.emit('ding', 1);
  emitter.emit('ding', 2);
  emitter.emit('change', 'why');
  emitter.removeAllListeners();
  emitter.emit('change');
  expect(log).toEqual([['once', 1], 'current', ['change', 'why']]);
});

test("a store's own initialize, destroy or emitChange is never called by the library", () => {
  const list = Object.assign(new List(d), { initialize: raise, destroy: raise, emitChange: raise, getName: raise });
  const listener = jest.fn();
  list.addListener(listener);
  d.dispatch({ item: 1 });
  destroy(d);
  expect(listener).toHaveBeenCalledTimes(1);
});

test('a ReduceStore joins transactions', () => {
  const list = new List(d);
  thrownBy(() => d.transaction(() => (d.dispatch({ item: 1 }), raise('no'))));
  expect(list.getState()).toEqual([]);
});

test('missing overrides keep their phrases', () => {
  expectError(() => new ReduceStore(new Dispatcher()), 'NOT_IMPLEMENTED', /must override getInitialState\(\) with/);
  new Store(d);
  expectError(() => d.dispatch({}), 'NOT_IMPLEMENTED', /has not overridden FluxStore.__onDispatch\(\)/);
});

test('plain objects with an EventEmitter and a dispatchToken work', () => {
  const log = [];
  const [first, second] = [0, 1].map(() => Object.assign({}, EventEmitter.prototype));
  second.dispatchToken = d.register(
    ({ action }) => (d.waitFor([first.dispatchToken]), second.emit('change', action.actionType)),
  );
  first.dispatchToken = d.register(({ source }) => log.push(source));
  second.on('change', (type) => log.push(type));
  d.dispatch({ source: 'VIEW', action: { actionType: 'GO' } });
  expect(log).toEqual(['VIEW', 'GO']);
});
