import { refuse } from '../dispatch/errors';

/** Where state is saved: `localStorage`, React Native's `AsyncStorage`, or anything of their shape. */
export interface StateStorage {
  /** The text under `key`; `null` or `undefined` if there is none. Throw or reject if the read fails. */
  getItem(key: string): string | null | undefined | PromiseLike<string | null | undefined>;
  /** Stores `text`. If it is async, it resolves once the text is stored. */
  setItem(key: string, text: string): unknown;
  /** Deletes `key`. */
  removeItem(key: string): unknown;
  /** Optional: calls `onChange` when another tab writes or removes `key`. Returns the way to stop. */
  watch?(key: string, onChange: (wasRemoved: boolean) => void): () => void;
}

/** `isAllGone` if the whole storage has been deleted. */
export type OnChange = (wasRemoved: boolean, isAllGone?: boolean) => void;

/** What the library's own storages add. */
export interface BuiltInStorage extends StateStorage {
  watch?(key: string, onChange: OnChange): () => void;
  /** Whether this environment has it at all. */
  exists?(): boolean;
}

export function expectStorage(storage: StateStorage): void {
  for (const method of ['getItem', 'setItem', 'removeItem'] as const) {
    if (typeof storage?.[method] !== 'function') refuse(`A storage's ${method}`, 'a function', storage?.[method]);
  }
}

const inMemory = /* @__PURE__ */ new WeakSet<StateStorage>();

export const isMemoryStorage = (storage: StateStorage): boolean => inMemory.has(storage);

/** A storage that lasts as long as the object does, for tests. On a server, all the requests that use it share it. */
export function memoryStorage(): StateStorage {
  const texts = new Map<string, string>();
  const storage: StateStorage = {
    getItem: (key) => texts.get(key) ?? null,
    setItem: (key, text) => void texts.set(key, text),
    removeItem: (key) => void texts.delete(key),
  };
  inMemory.add(storage);
  return storage;
}
