/** What persistence needs of a browser page. On a server, each of these does nothing. */
import type { StateStorage } from './storage';

/** Newer Node has a global `localStorage`, which all requests would share. Only a page has a document. */
export const isPage = (): boolean => typeof window !== 'undefined' && typeof document !== 'undefined';

function listen<E extends Event>(target: EventTarget, type: string, listener: (event: E) => void): () => void {
  target.addEventListener(type, listener as EventListener);
  return () => target.removeEventListener(type, listener as EventListener);
}

/** `onReturn` is for a page back from the back-forward cache, which has missed what other tabs did. */
export function watchPage(onHide: () => void, onReturn: () => void): (() => void)[] {
  if (!isPage()) return [];
  return [
    listen(window, 'pagehide', onHide),
    listen(document, 'visibilitychange', () => document.visibilityState === 'hidden' && onHide()),
    listen<PageTransitionEvent>(window, 'pageshow', (event) => event.persisted && onReturn()),
  ];
}

export function watchStorage(
  storage: StateStorage,
  key: string,
  onChange: (wasRemoved: boolean) => void,
): (() => void)[] {
  // A Web Storage shows its items as properties, so `watch` could be someone's saved text.
  if (typeof storage.watch === 'function') return [storage.watch(key, onChange)];
  if (!isPage()) return [];
  return [
    listen<StorageEvent>(window, 'storage', (event) => {
      if (event.key !== key && event.key !== null) return;
      // The storage may be a wrapper around the one in the event, or unrelated to it. A read will tell.
      onChange(event.newValue === null && (event.storageArea ?? storage) === storage);
    }),
  ];
}
