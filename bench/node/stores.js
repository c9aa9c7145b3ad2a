// Counter stores with one listener each. Each action type is handled by two of them.
import { expectWork, timeEach } from '../measure.js';

/** Each is given the type that each store handles, and returns how to dispatch and how to read all the counts. */
const libraries = {
  async millrace(types, listen) {
    const { Dispatcher, Store } = await import('millrace/core');
    class Counter extends Store {
      count = 0;
      constructor(dispatcher, type) {
        super(dispatcher, { [type]: () => void this.count++ });
      }
    }
    const dispatcher = new Dispatcher();
    const stores = types.map((type) => new Counter(dispatcher, type));
    for (const store of stores) store.addChangeListener(listen());
    return { dispatch: (action) => dispatcher.dispatch(action), counts: () => stores.map((store) => store.count) };
  },

  /** The least that any library can cost: the handlers, looked up in a Map, and their listeners. */
  async 'a bare Map'(types, listen) {
    const routes = new Map();
    const stores = types.map((type) => {
      const store = { count: 0, listener: listen() };
      routes.set(type, [...(routes.get(type) ?? []), () => (store.count++, store.listener())]);
      return store;
    });
    function dispatch(action) {
      for (const handler of routes.get(action.type)) handler(action);
    }
    return { dispatch, counts: () => stores.map((store) => store.count) };
  },

  async flux(types, listen) {
    const [{ Dispatcher }, { ReduceStore }] = [(await import('flux')).default, (await import('flux/utils.js')).default];
    class Counter extends ReduceStore {
      getInitialState() {
        return 0;
      }
      reduce(count, action) {
        return action.type === this.type ? count + 1 : count;
      }
    }
    const dispatcher = new Dispatcher();
    const stores = types.map((type) => Object.assign(new Counter(dispatcher), { type }));
    for (const store of stores) store.addListener(listen());
    return { dispatch: (action) => dispatcher.dispatch(action), counts: () => stores.map((store) => store.getState()) };
  },

  async redux(types, listen) {
    const { combineReducers, legacy_createStore: createStore } = await import('redux');
    const slices = types.map((type, i) => [
      `slice${i}`,
      (count = 0, action) => (action.type === type ? count + 1 : count),
    ]);
    const store = createStore(combineReducers(Object.fromEntries(slices)));
    for (const [name] of slices) {
      const listener = listen();
      let last = 0;
      store.subscribe(() => last !== (last = store.getState()[name]) && listener());
    }
    return { dispatch: store.dispatch, counts: () => Object.values(store.getState()) };
  },

  async dispatchr(types, listen) {
    const [{ createDispatcher }, BaseStore] = [
      (await import('dispatchr')).default,
      (await import('dispatchr/addons/BaseStore.js')).default,
    ];
    const classes = types.map(
      (type, i) =>
        class extends BaseStore {
          static storeName = `Store${i}`;
          static handlers = { [type]: 'add' };
          count = 0;
          add() {
            this.count++;
            this.emitChange();
          }
        },
    );
    const context = createDispatcher({ stores: classes }).createContext({});
    const stores = classes.map((Class) => context.getStore(Class));
    for (const store of stores) store.addChangeListener(listen());
    return {
      dispatch: (action) => context.dispatch(action.type, action),
      counts: () => stores.map((store) => store.count),
    };
  },

  async zustand(types, listen) {
    const { createStore } = await import('zustand/vanilla');
    const routes = new Map();
    const stores = types.map((type) => {
      const store = createStore((set) => ({ count: 0, add: () => set(({ count }) => ({ count: count + 1 })) }));
      store.subscribe(listen());
      routes.set(type, [...(routes.get(type) ?? []), store.getState().add]);
      return store;
    });
    function dispatch(action) {
      for (const handler of routes.get(action.type)) handler(action);
    }
    return { dispatch, counts: () => stores.map((store) => store.getState().count) };
  },
};

export default async function (library, size) {
  // Through property names, so that the types are interned, as the literals in an app are.
  const names = Object.keys(Object.fromEntries(Array.from({ length: size / 2 }, (_, i) => [`TYPE_${i}`])));
  const actions = names.map((type) => ({ type }));
  let heard = 0;
  const { dispatch, counts } = await libraries[library]([...names, ...names], () => () => heard++);
  const { ns, calls } = timeEach((i) => dispatch(actions[i % actions.length]));
  expectWork([counts().reduce((sum, count) => sum + count), heard], [calls * 2, calls * 2]);
  return ns;
}
