// Rows that are saved as an app would save them, with the default throttle. It runs on the first release too.
import { defaultScope, dispatcher, EntityStore, indexedDbStorage, persist } from 'millrace/core';

const query = new URLSearchParams(location.search);
const storage = query.has('IndexedDB') ? indexedDbStorage() : undefined;
if (query.has('deaf')) {
  // No news of other tabs ever arrives.
  addEventListener('storage', (event) => event.stopImmediatePropagation());
  window.BroadcastChannel = undefined;
}
const rows = new EntityStore(dispatcher);
const errors = [];
const saved = persist(rows, { key: 'rows', storage, onError: ({ code }) => errors.push(code) });

window.app = {
  ...saved,
  rows,
  errors,
  pairs: () => saved.ready.then(() => rows.dehydrate()),
  reset: () => defaultScope.reset(),
};
addEventListener('pageshow', (event) => (window.app.wasCached = event.persisted));
