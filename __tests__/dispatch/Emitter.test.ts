import { Dispatcher, Emitter, Store } from 'millrace/core';
import { Counter, expectError, freshLibrary, listenTo, raise, thrownBy } from '../support/helpers';

let d, counter, listener;
const add = () => d.dispatch({ type: 'ADD' });
beforeEach(() => {
  d = new Dispatcher();
  counter = new Counter(d);
  listener = listenTo(counter);
});
afterEach(() => Emitter.resume());

test('a batch holds listeners but not subscribers, notifies once, and returns its result', () => {
  const subscriber = jest.fn();
  d.subscribe('ADD', subscriber);
  const result = Emitter.batched(() => {
    add();
    Emitter.batched(add);
    return [counter.getState(), subscriber.mock.calls.length, listener.mock.calls.length];
  });
  expect(result).toEqual([2, 2, 0]);
  expect(listener).toHaveBeenCalledTimes(1);
});

test('a batch that throws still notifies', () => {
  expect(thrownBy(() => Emitter.batched(() => (add(), raise('boom'))))).toBe('boom');
  expect(listener).toHaveBeenCalledTimes(1);
});

test('a pause holds listeners until resume', () => {
  Emitter.pause();
  add();
  add();
  expect([Emitter.getIsPaused(), counter.getState(), listener.mock.calls.length]).toEqual([true, 2, 0]);
  Emitter.resume();
  expect([Emitter.getIsPaused(), listener.mock.calls.length]).toEqual([false, 1]);
  add();
  expect(listener).toHaveBeenCalledTimes(2);
});

test('a timed pause ends by itself, and a new pause replaces its timer', () => {
  jest.useFakeTimers();
  Emitter.pause(50);
  Emitter.pause(100);
  add();
  jest.advanceTimersByTime(99);
  expect(listener).not.toHaveBeenCalled();
  jest.advanceTimersByTime(1);
  expect(listener).toHaveBeenCalledTimes(1);
  expectError(() => Emitter.pause(-1), 'BAD_ARGUMENT');
});

test('mustEmitChanges lets matching actions through a pause, and holds the rest', () => {
  const urgent = new Counter(d, 'ALERT');
  const heard = listenTo(urgent);
  urgent.mustEmitChanges((action) => action.by > 1);
  Emitter.pause();
  add();
  d.dispatch({ type: 'ALERT', by: 1 });
  expect(heard).not.toHaveBeenCalled();
  d.dispatch({ type: 'ALERT', by: 2 });
  expect([heard.mock.calls.length, listener.mock.calls.length, Emitter.getIsPaused()]).toEqual([1, 0, true]);
  Emitter.resume();
  expect([heard.mock.calls.length, listener.mock.calls.length]).toEqual([1, 1]);
});

test('mustEmitChanges with no predicate matches every action', () => {
  const store = new Store(d, { A() {} });
  const heard = listenTo(store);
  store.mustEmitChanges();
  Emitter.pause();
  d.dispatch({ type: 'A' });
  expect(heard).toHaveBeenCalledTimes(1);
});

test('an injected wrapper goes around each flush, and one that throws costs listeners nothing', () => {
  const library = freshLibrary();
  const log = [];
  const store = new library.Store(library.dispatcher, { A() {} });
  store.addChangeListener(() => log.push('listener'));
  library.Emitter.injectBatchEmitChanges((flush) => {
    log.push('before');
    flush();
    log.push('after');
  });
  library.dispatcher.dispatch({ type: 'A' });
  library.dispatcher.dispatch({ type: 'IGNORED' });
  library.Emitter.injectBatchEmitChanges(() => raise('boom'));
  expect(thrownBy(() => store.emitChange())).toBe('boom');
  expect(log).toEqual(['before', 'listener', 'after', 'listener']);
});
