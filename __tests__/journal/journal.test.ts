// The journal is internal, so these tests follow it as the library's own features do.
import { createScope, Dispatcher } from 'millrace/core';
import { INTERNAL } from '../../src/dispatch/internal';
import { follow } from '../../src/journal/change';
import { recordChanges } from '../../src/journal/log';
import { Counter, raise, Rows, thrownBy } from '../support/helpers';

const brief = ({ key, before, after, origin }) => [key, before, after, origin];
const onSource = process.env.MILLRACE_DIST ? test.skip : test;

onSource('a reader is told of each row that changes, with what it held and where the change came from', () => {
  const scope = createScope();
  const rows = scope.get(Rows);
  const changes = [];
  const stop = follow(rows[INTERNAL], { read: (change) => change.orderBefore >= 0 && changes.push(brief(change)) });
  scope.dispatch({ type: 'SET', id: 'a', value: 1 });
  thrownBy(() => scope.dispatcher.transaction(() => (rows.delete('a'), raise('no'))));
  scope.rehydrate({ stores: { Rows: [['a', 2]] } });
  scope.reset();
  stop();
  rows.set('b', 1);
  expect(changes).toEqual([
    ['a', undefined, 1, 'app'],
    ['a', 1, undefined, 'app'],
    ['a', undefined, 1, 'rollback'],
    ['a', 1, 2, 'server'],
    ['a', 2, undefined, 'reset'],
  ]);
});

onSource('a recording has whole states too, and nothing that was rolled back inside it', () => {
  const dispatcher = new Dispatcher();
  new Counter(dispatcher);
  const add = (by) => dispatcher.dispatch({ type: 'ADD', by });
  const changes = recordChanges(() => {
    thrownBy(() => dispatcher.transaction(() => (add(100), raise('no'))));
    add(1);
    add(2);
  });
  expect(changes.map(brief)).toEqual([[undefined, 0, 3, 'app']]);
});

test('with nothing to read it, an action takes no copy of any state', () => {
  const dispatcher = new Dispatcher();
  const dehydrate = jest.spyOn(new Counter(dispatcher).initializeIfNeeded(), 'dehydrate');
  dispatcher.dispatch({ type: 'ADD' });
  expect(dehydrate).not.toHaveBeenCalled();
});
