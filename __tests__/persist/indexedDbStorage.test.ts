import 'fake-indexeddb/auto';
import { indexedDbStorage } from 'millrace/core';
import { startApp } from '../support/storage';

test('IndexedDB saves, loads and clears, and keeps databases apart', async () => {
  const reopen = async (options) => {
    const app = startApp(indexedDbStorage(options));
    await app.ready;
    return app;
  };
  const first = await reopen();
  first.note('a');
  await first.flush();
  expect([(await reopen()).items(), (await reopen({ name: 'other' })).items()]).toEqual([['a'], []]);
  await first.clear();
  expect([(await reopen()).items(), first.errors]).toEqual([[], []]);
});
