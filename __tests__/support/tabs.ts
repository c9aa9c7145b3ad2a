import { Dispatcher, persist } from 'millrace/core';
import { Rows } from './helpers';

let databases = 0;
export const uniqueDatabase = () => `test ${databases++}`;

/** One run of an app that persists its rows under "k", once they have loaded. */
export async function startRows(storage, options, Class = Rows) {
  const rows = new Class(new Dispatcher());
  const errors = [];
  // So long that only flush() saves.
  const saved = persist(rows, { key: 'k', storage, throttle: 1e9, onError: (error) => errors.push(error), ...options });
  started.push(saved);
  await saved.ready;
  return { ...saved, rows, errors, storage };
}

const started = [];
afterEach(() => Promise.allSettled(started.splice(0).map((saved) => (saved.stop(), saved.flush()))));

const resultOf = (request) =>
  new Promise((resolve, reject) =>
    Object.assign(request, { onsuccess: () => resolve(request.result), onerror: reject }),
  );

async function withObjectStore(name, work) {
  const opening = indexedDB.open(name);
  opening.onupgradeneeded = () => opening.result.createObjectStore('state');
  const database = await resultOf(opening);
  try {
    return await work(database.transaction('state', 'readwrite').objectStore('state'));
  } finally {
    database.close();
  }
}

/** All that a database holds, as `[key, value]` pairs. */
export const entriesOf = (name) =>
  withObjectStore(name, async (store) => {
    const [keys, values] = await Promise.all([store.getAllKeys(), store.getAll()].map(resultOf));
    return keys.map((key, i) => [key, values[i]]);
  });

/** Writes to a database behind the library's back. A pair with no value is deleted. */
export const putEntries = (name, entries) =>
  withObjectStore(name, (store) =>
    Promise.all(
      entries.map(([key, value]) => resultOf(value === undefined ? store.delete(key) : store.put(value, key))),
    ),
  );
