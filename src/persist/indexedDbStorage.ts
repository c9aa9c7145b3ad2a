import { createStore, get, promisifyRequest, type UseStore } from 'idb-keyval';
import { refuse } from '../dispatch/errors';
import { isPage } from './page';
import type { BuiltInStorage, StateStorage } from './storage';

interface News {
  key: string;
  wasRemoved: boolean;
}

/**
 * A storage in IndexedDB, for state too large for `localStorage`. It loads asynchronously, and
 * keeps tabs in step. On a server, stores that use it work in memory.
 */
export function indexedDbStorage({ name = 'millrace' }: { name?: string } = {}): StateStorage {
  if (typeof name !== 'string' || !name) refuse("A database's name", 'a string that is not empty', name);
  const watchers = new Set<(news: News) => void>();
  let objectStore: UseStore | undefined;
  let channel: BroadcastChannel | undefined;

  const open = () => (objectStore ||= createStore(name, 'state'));

  function connect(): BroadcastChannel | undefined {
    if (!channel && isPage() && typeof BroadcastChannel === 'function') {
      channel = new BroadcastChannel(`millrace:${name}`);
      channel.onmessage = ({ data }) => watchers.forEach((watcher) => watcher(data));
    }
    return channel;
  }

  function disconnectIfIdle(): void {
    if (watchers.size) return;
    channel?.close();
    channel = undefined;
  }

  async function change(key: string, text?: string): Promise<void> {
    await open()('readwrite', (store) => {
      if (text === undefined) store.delete(key);
      else store.put(text, key);
      // Left to commit itself, a transaction needs one more turn of a page that may be closing.
      store.transaction.commit?.();
      return promisifyRequest(store.transaction);
    });
    connect()?.postMessage({ key, wasRemoved: text === undefined } satisfies News);
    disconnectIfIdle();
  }

  const storage: BuiltInStorage = {
    keepsOrder: true,
    exists: () => typeof indexedDB !== 'undefined',
    getItem: async (key) => get<string>(key, open()),
    setItem: change,
    removeItem: (key) => change(key),
    watch(key, onChange) {
      const watcher = (news: News) => news?.key === key && onChange(news.wasRemoved);
      watchers.add(watcher);
      connect();
      return () => {
        watchers.delete(watcher);
        disconnectIfIdle();
      };
    },
  };
  return storage;
}
