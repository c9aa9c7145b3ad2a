import { Map as ImmutableMap } from 'immutable';
import { Dispatcher } from 'millrace/core';
import { expectError, listenTo, Rows } from '../support/helpers';

let d, rows, spies;
const send = (type, id, value) => d.dispatch({ type, id, value });
const woken = () => Object.keys(spies).filter((name) => spies[name].mock.calls.splice(0).length);
beforeEach(() => {
  d = new Dispatcher();
  rows = new Rows(d);
  send('SET', 'a', { n: 1, text: 'x' });
  send('SET', 'b', { n: 2 });
  spies = {
    all: listenTo(rows),
    a: listenTo(rows.key('a')),
    b: listenTo(rows.key('b')),
    membership: listenTo(rows.membership),
  };
});

test('it reads like a Map, in the order of adding', () => {
  send('SET', 'a', { n: 3 });
  expect([rows.get('a'), rows.get('z'), rows.has('b'), rows.has('z'), rows.size]).toEqual([
    { n: 3 },
    undefined,
    true,
    false,
    2,
  ]);
  expect([rows.ids(), rows.all()]).toEqual([
    ['a', 'b'],
    [{ n: 3 }, { n: 2 }],
  ]);
});

test('a write wakes its own id, and membership only on add or remove', () => {
  const after = (...action) => (send(...action), woken());
  expect(after('MERGE', 'a', { n: 5 })).toEqual(['all', 'a']);
  expect(rows.get('a')).toEqual({ n: 5, text: 'x' });
  expect(after('SET', 'c', {})).toEqual(['all', 'membership']);
  expect(after('DELETE', 'b')).toEqual(['all', 'b', 'membership']);
  expect(after('CLEAR')).toEqual(['all', 'a', 'membership']);
});

test('a write that changes nothing wakes nobody, whatever the handler returns', () => {
  const row = rows.get('a');
  send('SET', 'a', { ...row });
  send('MERGE', 'a', { n: 1 });
  send('DELETE', 'z');
  expect(woken()).toEqual([]);
  expect(rows.get('a')).toBe(row);
});

test('ids() and all() keep their identity until their contents change', () => {
  const [ids, all] = [rows.ids(), rows.all()];
  expect(rows.all()).toBe(all);
  send('MERGE', 'a', { n: 9 });
  expect(rows.ids()).toBe(ids);
  expect(rows.all()).not.toBe(all);
  send('DELETE', 'a');
  expect([ids, rows.ids()]).toEqual([['a', 'b'], ['b']]);
});

test('merge keeps the class of a row, and takes __proto__ for an ordinary field', () => {
  class Point {}
  send('SET', 'p', new Point());
  send('MERGE', 'p', JSON.parse('{"x":1,"__proto__":{"bad":true}}'));
  expect(rows.get('p')).toBeInstanceOf(Point);
  expect([rows.get('p').x, rows.get('p').bad]).toEqual([1, undefined]);
});

test('bad writes are named, and change nothing', () => {
  expectError(() => send('MERGE', 'z', { n: 1 }), 'MISSING_ENTITY', /Rows has no row "z"/);
  expectError(() => send('SET', undefined, {}), 'BAD_ARGUMENT', /id in Rows.set/);
  expectError(() => send('MERGE', 'a', null), 'BAD_ARGUMENT');
  for (const state of [{}, [['a']], [['z', 1], null], new Array(4e9)])
    expectError(() => rows.rehydrate(state), 'BAD_STATE', /Rows/);
  expect([rows.ids(), woken()]).toEqual([['a', 'b'], []]);
});

test('its state is a snapshot that restores rows and their order', () => {
  const state = rows.dehydrate();
  send('DELETE', 'a');
  send('SET', 'a', { n: 7 });
  rows.rehydrate(state);
  expect(rows.dehydrate()).toEqual([
    ['a', { n: 1, text: 'x' }],
    ['b', { n: 2 }],
  ]);
});

test('merge uses the merge of an Immutable.js row', () => {
  send('SET', 'i', ImmutableMap({ n: 1 }));
  send('MERGE', 'i', { n: 2 });
  expect(rows.get('i').toJS()).toEqual({ n: 2 });
});

test('in development, its shared arrays cannot be sorted in place', () => {
  for (const list of [rows.ids(), rows.all()]) expect(() => list.reverse()).toThrow(TypeError);
});
