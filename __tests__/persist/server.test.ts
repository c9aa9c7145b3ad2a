import { createScope, Dispatcher, memoryStorage, persist, PersistedStore } from 'millrace/core';
import { logged } from '../support/helpers';
import { Notes, spyStorage } from '../support/storage';

const define = (statics) =>
  Object.assign(
    class Prefs extends PersistedStore {
      static persistKey = 'prefs';
      getState() {
        return {};
      }
    },
    statics,
  );
const serveTwice = (Class) => [1, 2].forEach(() => createScope({ stores: [Class] }).dispose());

test('a memoryStorage that requests share is warned of, once, with the fix', () => {
  const warnings = logged('warn');
  const Prefs = define({ storage: memoryStorage() });
  createScope({ stores: [Prefs] }).dispose();
  expect(warnings).toEqual([]);
  serveTwice(Prefs);
  expect(warnings).toEqual([expect.stringMatching(/Prefs.*memoryStorage\(\).*Leave storage out/)]);
});

test('a right program gets no warning', () => {
  const warnings = logged('warn');
  serveTwice(define({}));
  serveTwice(define({ storage: memoryStorage(), keepOnLogout: true }));
  const [Prefs, storage] = [define({ storage: memoryStorage() }), memoryStorage()];
  for (const user of ['ann', 'bo']) {
    new Prefs(new Dispatcher()).initializeIfNeeded();
    persist(createScope().get(Notes), { key: user, storage });
  }
  expect(warnings).toEqual([]);
});

test("a request's reset leaves other users' keys in the server's storage alone", async () => {
  const storage = spyStorage();
  const scopes = ['ann', 'bo'].map((key) => {
    const scope = createScope();
    const saved = persist(scope.get(Notes), { key, storage });
    scope.dispatch({ type: 'NOTE', text: key });
    saved.stop();
    return scope;
  });
  await scopes[1].reset();
  expect(Object.keys(storage.data)).toEqual(['ann']);
});
