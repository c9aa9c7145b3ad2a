// Saving or loading `size` megabytes of messages in memory, so that only the library's work is timed.
import { setTimeout as delay } from 'node:timers/promises';
import { Dispatcher, memoryStorage, persist, ReduceStore } from 'millrace/core';
import { expectWork, timeEach } from '../measure.js';

class Log extends ReduceStore {
  getInitialState() {
    return { edits: 0, messages: [] };
  }
}

function open(storage) {
  const dispatcher = new Dispatcher();
  const store = new Log(dispatcher, { EDIT: (state, { fields }) => ({ ...state, ...fields, edits: state.edits + 1 }) });
  return {
    store,
    saved: persist(store, { key: 'log', storage }),
    edit: (fields) => dispatcher.dispatch({ type: 'EDIT', fields }),
  };
}

async function writesInBurst(actions) {
  let writes = 0;
  const { edit } = open({ ...memoryStorage(), setItem: () => writes++ });
  for (let i = 0; i < actions; i++) edit();
  await delay(300);
  return writes;
}

export default async function (what, size) {
  if (what === 'burst') return writesInBurst(size);
  const storage = memoryStorage();
  const { saved, edit } = open(storage);
  const messages = Array.from({ length: size * 5000 }, (_, id) => ({
    id,
    author: `user${id % 50}`,
    text: `${id} `.padEnd(150, 'water '),
  }));
  await saved.flush(edit({ messages }));
  expectWork(Math.round(storage.getItem('log').length / 1e6), size);
  const { ns, calls } = timeEach(what === 'save' ? () => saved.flush(edit()) : () => open(storage).saved.stop(), {
    batchMs: 100,
    batches: 5,
  });
  expectWork(open(storage).store.getState().edits, what === 'save' ? calls + 1 : 1);
  return ns;
}
