import { dispatcher, indexedDbStorage, persist, PersistedStore, ReduceStore } from 'millrace/core';

class Notes extends ReduceStore {
  getInitialState() {
    return [];
  }
}

const store = new Notes(dispatcher, {
  NOTE: (items, { text }) => [...items, text],
  DROP: (items) => items.slice(0, -1),
});
const storage = location.search === '?IndexedDB' ? indexedDbStorage() : undefined;
const errors = [];
// So long that only flush(), or the page's closing, can save.
const saved = persist(store, {
  key: 'notes',
  storage,
  throttle: 60_000,
  onError: (error) => errors.push([error.code, error.cause?.name]),
});

window.app = {
  ...saved,
  errors,
  items: () => saved.ready.then(() => store.getState()),
  note: (text) => dispatcher.dispatch({ type: 'NOTE', text }),
  drop: () => dispatcher.dispatch({ type: 'DROP' }),
  logOut: () => PersistedStore.clearAll({ type: 'user-data-only' }),
};
if (location.hash) window.app.note('early');
