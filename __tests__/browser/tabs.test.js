/* global app */
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { setTimeout as delay } from 'node:timers/promises';
import { launchChromium } from '../../scripts/chromium.js';
import { bundleOnFirstRelease } from '../../scripts/firstRelease.js';
import { bundle, eventually, serveScripts, withBrowser } from './support.js';

const source = `${import.meta.dirname}/pages/rows.js`;

const newProfile = withBrowser();
const oldScript = bundleOnFirstRelease(source);
// Both releases on one origin, so that they share its storage.
const site = await serveScripts(
  `if (location.search.includes('old')) { ${oldScript} } else { ${await bundle(source)} }`,
);

const pairs = (page) => () => page.evaluate(() => app.pairs());
const save = (page, id, fields) =>
  page.evaluate(([own, value]) => (app.rows.set(own, { ...app.rows.get(own), ...value }), app.flush()), [id, fields]);
async function openReady(profile, url) {
  const page = await profile.open(url);
  await page.evaluate(() => app.ready);
  return page;
}
async function stored(profile, url) {
  const page = await openReady(profile, url);
  return pairs(page)().finally(() => page.close());
}
const inDatabase = (page) =>
  page.evaluate(async () => {
    const done = (request) => new Promise((resolve) => (request.onsuccess = () => resolve(request.result)));
    const database = await done(indexedDB.open('millrace'));
    return done(database.transaction('state').objectStore('state').getAll()).finally(() => database.close());
  });

for (const storage of ['localStorage', 'IndexedDB']) {
  const url = `${site}?${storage}`;

  for (const [news, suffix] of [
    ['with news', ''],
    ['with no news', '&deaf'],
  ]) {
    test(`${storage}: three tabs that add and edit at once, ${news} of each other, keep everything`, async (t) => {
      const profile = await newProfile(t);
      await save(await openReady(profile, url), 'shared', {});
      const tabs = await Promise.all([0, 1, 2].map(() => openReady(profile, url + suffix)));
      const work = async (n) => {
        for (let i = 0; i < 50; i++) {
          app.rows.set(`${n}.${i}`, { i });
          app.rows.merge('shared', { [n]: i });
          if (i % 5 === 4) app.rows.delete(`${n}.${i - 1}`);
          if (n) await app.flush();
          await new Promise((resolve) => setTimeout(resolve, (i * 7) % 20));
        }
        await app.flush();
      };
      await Promise.all(tabs.map((tab, n) => tab.evaluate(work, n)));
      await eventually(async () => (await stored(profile, url)).length, 121);
      // A tab that has heard nothing catches up when the user turns to it.
      const look = (tab) => tab.evaluate(() => document.dispatchEvent(new Event('visibilitychange')));
      const agree = async () => {
        const expected = JSON.stringify(await stored(profile, url));
        if (suffix) await Promise.all(tabs.map(look));
        return Promise.all(tabs.map(async (tab) => JSON.stringify(await pairs(tab)()) === expected));
      };
      await eventually(agree, [true, true, true]);
      assert.deepEqual((await stored(profile, url))[0], ['shared', { 0: 49, 1: 49, 2: 49 }]);
    });
  }

  test(`${storage}: what tabs have flushed survives their crashing or closing while others write`, async (t) => {
    const profile = await newProfile(t);
    const flushed = [];
    await profile.exposeFunction('noteFlushed', (id) => flushed.push(id));
    async function writeThenGo(name, ms, isCrash) {
      const tab = await openReady(profile, `${url}&deaf`);
      await tab.evaluate((own) => {
        let i = 0;
        const write = (id) => (app.rows.set(id, {}), app.flush().then(() => window.noteFlushed(id)));
        setInterval(() => write(`${own}.${i++}`), 10);
      }, name);
      await eventually(() => flushed.some((id) => id.startsWith(name)), true);
      await delay(ms);
      if (!isCrash) return tab.close();
      const crashed = new Promise((resolve) => tab.on('crash', resolve));
      (await profile.newCDPSession(tab)).send('Page.crash').catch(() => {});
      await crashed;
    }
    for (let round = 0; round < 3; round++)
      await Promise.all([0, 1, 2].map((n) => writeThenGo(`${round}.${n}`, 300 + n * 70, n === round)));
    const ids = new Set((await stored(profile, url)).map(([id]) => id));
    assert.deepEqual(
      flushed.filter((id) => !ids.has(id)),
      [],
    );
  });

  test(`${storage}: an edit made as a page navigates away is not erased by another tab's`, async (t) => {
    const profile = await newProfile(t);
    const stays = await openReady(profile, `${url}&deaf`);
    await save(stays, 'a', {});
    for (let i = 0; i < 5; i++) {
      const leaves = await openReady(profile, url);
      await leaves.evaluate((n) => (app.rows.merge('a', { [n]: n }), void (location.href = 'about:blank')), i);
      await leaves.waitForURL('about:blank');
      await save(stays, 'b', { i });
      await eventually(() => stored(profile, url).then((all) => [all[0][1][i], all[1][1].i]), [i, i]);
      await leaves.close();
    }
  });

  test(`${storage}: a reset in one tab empties the others, and leaves nothing stored`, async (t) => {
    const profile = await newProfile(t);
    const [first, second] = [await openReady(profile, url), await openReady(profile, url)];
    await save(second, 'secret', {});
    await eventually(pairs(first), [['secret', {}]]);
    await first.evaluate(() => app.reset());
    await eventually(pairs(second), []);
    assert.deepEqual(
      storage === 'IndexedDB' ? await inDatabase(first) : await first.evaluate(() => Object.keys(localStorage)),
      [],
    );
  });

  test(`${storage}: what the first release wrote opens whole, and is saved on`, { skip: !oldScript }, async (t) => {
    const profile = await newProfile(t);
    const old = await openReady(profile, `${url}&old`);
    for (const id of ['b', 'a']) await save(old, id, { text: `Café ${id}` });
    const before = await pairs(old)();
    const page = await openReady(profile, url);
    assert.deepEqual(await pairs(page)(), before);
    await save(page, 'c', {});
    assert.deepEqual(await stored(profile, url), [...before, ['c', {}]]);
    if (storage === 'localStorage') return eventually(pairs(old), [...before, ['c', {}]]);

    // Format 2 is refused by a tab that was open, and by one that opens now.
    const records = await inDatabase(page);
    for (const tab of [old, await openReady(profile, `${url}&old`)]) {
      await eventually(() => tab.evaluate(() => app.errors), ['NEWER_DATA']);
      await assert.rejects(save(tab, 'd', {}), /format 2/);
      await tab.close({ runBeforeUnload: true });
    }
    assert.deepEqual(await inDatabase(page), records);
  });
}

test('open tabs let the database be deleted, forget what it held, and go on saving', async (t) => {
  const profile = await newProfile(t);
  const url = `${site}?IndexedDB`;
  const [first, second] = [await openReady(profile, url), await openReady(profile, url)];
  await save(first, 'a', {});
  const outcome = await second.evaluate(
    () =>
      new Promise((resolve) => {
        Object.assign(indexedDB.deleteDatabase('millrace'), {
          onsuccess: () => resolve('deleted'),
          onblocked: () => resolve('blocked'),
        });
      }),
  );
  assert.deepEqual([outcome, await pairs(first)(), await stored(profile, url)], ['deleted', [], []]);
  await save(first, 'b', {});
  assert.deepEqual(await stored(profile, url), [['b', {}]]);
});

test('a page stays in the back-forward cache while another tab writes, and catches up on its return', async (t) => {
  const browser = await launchChromium([], { ignoreDefaultArgs: ['--disable-back-forward-cache'] });
  t.after(() => browser.close());
  const context = await browser.newContext();
  const [page, other] = [await context.newPage(), await context.newPage()];
  const elsewhere = await serveScripts();
  for (const tab of [page, other]) await tab.goto(`${site}?IndexedDB`).then(() => tab.evaluate(() => app.ready));
  // Playwright loses track of a page that comes back from the cache, so this asks the browser itself.
  const session = await context.newCDPSession(page);
  const ask = async (expression) =>
    (await session.send('Runtime.evaluate', { expression, returnByValue: true })).result.value;
  await ask(`app.rows.set('unsaved', {}); location.href = '${elsewhere}'`);
  await eventually(pairs(other), [['unsaved', {}]]);
  await eventually(() => ask('location.href'), elsewhere);
  await delay(500);
  await save(other, 'meanwhile', {});
  await delay(500);
  await ask('history.back()');
  await eventually(() => ask('window.app && [app.wasCached, app.rows.ids()]'), [true, ['unsaved', 'meanwhile']]);
});
