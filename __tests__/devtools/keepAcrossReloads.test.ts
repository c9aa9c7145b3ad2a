import { createScope, Dispatcher, memoryStorage, persist, Store } from 'millrace/core';
import { keepAcrossReloads } from 'millrace/devtools';
import { Counter, expectError, logged } from '../support/helpers';

test("a reloaded class takes its predecessor's state in each scope, although an edit between was never built", () => {
  const data = {};
  const runModule = () => keepAcrossReloads(class Clicks extends Counter {}, { data, dispose() {} });
  const stores = [runModule()];
  const scopes = [createScope({ stores }), createScope({ stores })];
  scopes.forEach((scope, i) => scope.dispatch({ type: 'ADD', by: i + 1 }));
  runModule();
  const Clicks = runModule();
  expect(scopes.map((scope) => scope.get(Clicks).getState())).toEqual([1, 2]);
  expect(Store.getAll(scopes[0].dispatcher)).toEqual([scopes[0].get(Clicks)]);
});

test('a store that never changed takes the edited defaults', () => {
  const [d, data] = [new Dispatcher(), {}];
  const runModule = (start) =>
    keepAcrossReloads(Object.assign(new Counter(d), { getInitialState: () => start }), { data, dispose() {} });
  expect([runModule(1).getState(), runModule(2).getState()]).toEqual([1, 2]);
});

test('two stores of one name under one key are told that a hot reload may be the cause', () => {
  const [d, storage, warnings] = [new Dispatcher(), memoryStorage(), logged('warn')];
  for (const store of [new Counter(d), new Counter(d)]) persist(store, { key: 'k', storage });
  expect(warnings).toEqual([expect.stringMatching(/hot reload.*keepAcrossReloads/)]);
});

test('what is neither a store nor a store class is refused', () => {
  expectError(() => keepAcrossReloads(class {}, undefined), 'BAD_ARGUMENT');
});
