import FluxStoreGroup from 'flux/lib/FluxStoreGroup';
import { Dispatcher } from 'millrace/core';
import { Store } from 'millrace/utils';
import { StoreGroup } from '../../src/compat/StoreGroup';

class Echo extends Store {
  __onDispatch() {
    this.__emitChange();
  }
}

describe.each([
  ["flux's", FluxStoreGroup],
  ['our', StoreGroup],
])('%s store group', (_whose, Group) => {
  test('calls back after its stores, even when it is waited for early, until it is released', () => {
    const [d, seen] = [new Dispatcher(), []];
    const early = d.register(() => d.waitFor([group._dispatchToken]));
    const stores = [new Echo(d), new Echo(d)];
    const group = new Group(stores, () => seen.push(stores.map((store) => store.hasChanged())));
    d.dispatch({});
    d.unregister(early);
    group.release();
    d.dispatch({});
    expect(seen).toEqual([[true, true]]);
  });

  test('refuses no stores, and stores of two dispatchers', () => {
    const stores = [new Echo(new Dispatcher()), new Echo(new Dispatcher())];
    expect(() => new Group([], () => {})).toThrow(/at least one store/);
    expect(() => new Group(stores, () => {})).toThrow(/must use the same dispatcher/);
  });
});
