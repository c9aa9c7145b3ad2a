/** @jest-environment jsdom */
import { raise } from '../support/helpers';
import { startApp } from '../support/storage';

let app;
const announce = (newValue, key = 'k') =>
  window.dispatchEvent(new StorageEvent('storage', { key, newValue, storageArea: localStorage }));
function otherTabWrites(...items) {
  localStorage.setItem('k', JSON.stringify({ items }));
  announce(localStorage.k);
}
beforeEach(() => {
  jest.useFakeTimers();
  localStorage.clear();
  localStorage.setItem('k', '{"items":["old"]}');
  app = startApp();
});
afterEach(() => app.stop());

test('in a page the default is localStorage', () => expect(app.items()).toEqual(['old']));

test("another tab's write is adopted with no echo, and an idle tab writes nothing as it closes", () => {
  otherTabWrites('theirs');
  expect(app.items()).toEqual(['theirs']);
  localStorage.setItem('k', '{"items":["newer"]}');
  app.store.emitChange();
  window.dispatchEvent(new Event('pagehide'));
  jest.runAllTimers();
  expect(localStorage.k).toBe('{"items":["newer"]}');
});

test('with unsaved changes, this tab makes the last write', async () => {
  app.note('mine');
  otherTabWrites('theirs');
  await app.flush();
  expect([app.items(), localStorage.k]).toEqual([['old', 'mine'], expect.stringContaining('mine')]);
});

test.each(['k', null])("another tab's logout (key %p) resets this one, unsaved changes and all", (key) => {
  app.note('secret');
  localStorage.clear();
  announce(null, key);
  jest.runAllTimers();
  expect([app.items(), localStorage.length]).toEqual([[], 0]);
});

test('a write that crosses with a logout is deleted again', async () => {
  localStorage.clear();
  app.note('secret');
  await app.flush();
  announce(null);
  expect([app.items(), localStorage.length]).toEqual([[], 0]);
});

test('a page back from the cache catches up', () => {
  localStorage.setItem('k', '{"items":["meanwhile"]}');
  window.dispatchEvent(new PageTransitionEvent('pageshow', { persisted: true }));
  expect(app.items()).toEqual(['meanwhile']);
});

test.each([
  ['pagehide', window],
  ['visibilitychange', document],
])('%s saves at once', (type, target) => {
  jest.spyOn(document, 'visibilityState', 'get').mockReturnValue('hidden');
  app.note('last');
  target.dispatchEvent(new Event(type));
  expect(localStorage.k).toContain('last');
});

test('with storage blocked it works in memory, and says so', async () => {
  jest
    .spyOn(window, 'localStorage', 'get')
    .mockImplementation(() => raise(new DOMException('denied', 'SecurityError')));
  const blocked = startApp();
  blocked.note('a');
  await blocked.flush();
  blocked.stop();
  expect([blocked.items(), blocked.codes()]).toEqual([['a'], ['STORAGE_BLOCKED']]);
});

test("another tab's logout drops unsaved changes, even if that tab has written since", () => {
  app.note('secret');
  localStorage.setItem('k', '{"items":["next user"]}');
  announce(null);
  jest.runAllTimers();
  expect([app.items(), localStorage.k]).toEqual([['next user'], '{"items":["next user"]}']);
});

test('news of a logout that this tab made too spares what it has written since', async () => {
  await app.clear();
  await app.flush(app.note('next user'));
  announce(null);
  expect([app.items(), localStorage.k]).toEqual([['next user'], expect.stringContaining('next user')]);
});

test('a page that closes just after a logout does not bring the data back', () => {
  app.note('secret');
  localStorage.clear();
  window.dispatchEvent(new Event('pagehide'));
  expect(localStorage).toHaveLength(0);
});

test('a wrapper around localStorage follows other tabs too', () => {
  const wrapped = startApp(
    Object.fromEntries(
      ['getItem', 'setItem', 'removeItem'].map((name) => [name, localStorage[name].bind(localStorage)]),
    ),
  );
  otherTabWrites('theirs');
  expect(wrapped.items()).toEqual(['theirs']);
  localStorage.clear();
  announce(null);
  expect(wrapped.items()).toEqual([]);
  wrapped.stop();
});
