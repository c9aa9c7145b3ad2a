// The members that Discord's flavour of Flux has besides ours.
import { Dispatcher, dispatcher, initialized, memoryStorage, PersistedStore, Store } from 'millrace/core';
import { Store as FluxStore } from 'millrace/utils';
import { expectError, logged } from '../support/helpers';

let d, log;
beforeEach(() => ([d, log] = [new Dispatcher(), []]));
const note = (text) => () => void log.push(text);

describe('registerActionHandlers', () => {
  test('adds handlers, which get the store as `this` and mark it', () => {
    const store = new Store(d, { A: note('a') });
    store.registerActionHandlers({
      B(action) {
        log.push(this === store, action.type);
      },
    });
    store.addChangeListener(note('changed'));
    d.dispatch({ type: 'B' });
    d.dispatch({ type: 'A' });
    expect(log).toEqual([true, 'B', 'changed', 'a', 'changed']);
  });

  test('keeps the order in which stores and callbacks were registered', () => {
    const first = new Store(d);
    d.register(note('second'));
    new Store(d, { GO: note('third') });
    first.registerActionHandlers({ GO: note('first') });
    d.dispatch({ type: 'GO' });
    expect(log).toEqual(['first', 'second', 'third']);
  });

  test('replaces the handler of the same type, for waitFor too', () => {
    d.register(() => d.waitFor([store]));
    const store = new Store(d, { GO: note('old') });
    store.registerActionHandlers({ GO: note('new') });
    d.dispatch({ type: 'GO' });
    expect(log).toEqual(['new']);
  });

  test('adds nothing that outlives the store', () => {
    const store = new Store(d);
    store.registerActionHandlers({ A: note('a') });
    store.destroy();
    store.registerActionHandlers({ B: note('b') });
    for (const type of ['A', 'B']) d.dispatch({ type });
    expect(log).toEqual([]);
  });

  test('refuses bad handlers whole, and a store that hears every action', () => {
    const store = new Store(d);
    d.register(() => d.waitFor([store]));
    expectError(() => store.registerActionHandlers({ A: note('a'), B: 1 }), 'BAD_ARGUMENT', /handler for B/);
    expectError(() => store.registerActionHandlers(note('all')), 'BAD_ARGUMENT', /by type/);
    expectError(() => new Store(d, () => {}).registerActionHandlers({ A: note('a') }), 'BAD_ARGUMENT', /by type/);
    d.dispatch({ type: 'A' });
    expect(log).toEqual([]);
  });
});

test.each([Store, FluxStore])('a subclass may use the static `initialized` as a flag of its own (%#)', (Base) => {
  class Once extends Base {}
  const before = Once.initialized;
  Once.initialized = true;
  expect([before, Once.initialized, Store.initialized]).toEqual([undefined, true, initialized]);
});

test('the statics initialize and destroy the stores of the singleton', async () => {
  const store = Object.assign(new Store(dispatcher, { GO: note('handled') }), { initialize: note('initialized') });
  Store.initialize();
  expect([log, Store.initialized === initialized, Store.getAll()]).toEqual([['initialized'], true, [store]]);
  expect(await Store.initialized).toBe(true);
  Store.destroy();
  dispatcher.dispatch({ type: 'GO' });
  expect([log, Store.getAll()]).toEqual([['initialized'], []]);
});

test('a band is warned of, once for each store, with the way to order stores', () => {
  class Early extends Store {}
  class Late extends Store {}
  class Saved extends PersistedStore {
    static persistKey = 'saved';
    static storage = memoryStorage();
    getState() {
      return {};
    }
  }
  const warnings = logged('warn');
  new Early(d, {}, 0);
  new Early(d, {}, 0);
  new Late(d).registerActionHandlers({}, 2);
  new Saved(d, {}, 1);
  new Store(d, {}, { anOption: 'of a subclass' });
  expect(warnings).toEqual(
    ['Early', 'Late', 'Saved'].map((name) => expect.stringMatching(`${name} was given a band.*waitFor`)),
  );
});
