import { defaultScope, dispatcher, Store } from 'millrace/core';
import { Counter, logged, named, Rows } from '../support/helpers';

test.each([
  ['read', (store) => store.get('a')],
  ['measured', (store) => store.size],
  ['listened to', (store) => store.addChangeListener(() => {})],
])('a module store that is %s after defaultScope.dispose() warns once, and advises reset()', (name, use) => {
  const warnings = logged('warn');
  const rows = named(name, new Rows(dispatcher));
  defaultScope.dispose();
  use(rows);
  use(rows);
  expect(warnings).toEqual([expect.stringMatching(`${name} is used after.*defaultScope\\.reset\\(\\)`)]);
});

test('cleaning up after it, and using new stores, is not warned of', () => {
  const counter = new Counter(dispatcher);
  defaultScope.dispose();
  counter.removeChangeListener(() => {});
  counter.destroy();
  expect([counter instanceof Counter, counter.getName(), String(counter)]).toEqual([
    true,
    'Counter',
    '[object Object]',
  ]);
  expect([defaultScope.get(Counter).getState(), Store.getAll().length]).toEqual([0, 1]);
});
