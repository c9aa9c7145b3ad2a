/* global app */
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { bundle, eventually, serveScripts, withBrowser } from './support.js';

const newProfile = withBrowser();
const site = await serveScripts(await bundle(`${import.meta.dirname}/pages/persistence.js`));
const items = (page) => () => page.evaluate(() => app.items());
const save = (page, text) => page.evaluate((own) => (app.note(own), app.flush()), text);

for (const storage of ['localStorage', 'IndexedDB']) {
  const url = `${site}?${storage}`;

  test(`${storage}: state survives a reload, under an action that comes before it has loaded`, async (t) => {
    const profile = await newProfile(t);
    const page = await profile.open(url);
    await save(page, 'a');
    await page.reload();
    assert.deepEqual(await items(page)(), ['a']);
    assert.deepEqual(await items(await profile.open(`${url}#early`))(), ['a', 'early']);
  });

  test(`${storage}: tabs stay in step, an idle one writes nothing, and a logout reaches all`, async (t) => {
    const profile = await newProfile(t);
    const [first, second, idle] = [await profile.open(url), await profile.open(url), await profile.open(url)];
    await save(first, 'a');
    await eventually(items(second), ['a']);
    await save(second, 'b');
    await idle.goto('about:blank');
    await eventually(items(first), ['a', 'b']);
    assert.deepEqual(await items(await profile.open(url))(), ['a', 'b']);

    await second.evaluate(() => app.note('unsaved'));
    await first.evaluate(() => app.logOut());
    await eventually(items(second), []);
    await second.reload();
    assert.deepEqual(await items(second)(), []);
  });

  for (const [how, leave] of Object.entries({
    closed: (page) => page.close({ runBeforeUnload: true }),
    reloaded: (page) => page.reload(),
  })) {
    test(`${storage}: a change made just before the page is ${how} is saved`, async (t) => {
      const profile = await newProfile(t);
      const page = await profile.open(url);
      await page.evaluate(() => app.ready.then(() => (app.note('a'), void app.flush(), app.note('last'))));
      await leave(page);
      await eventually(async () => items(await profile.open(url))(), ['a', 'last']);
    });
  }
}

test('past the real quota, the last good save stays, and saving goes on once there is room', async (t) => {
  const page = await (await newProfile(t)).open(site);
  await save(page, 'small');
  const outcome = await page.evaluate(
    () => (
      app.note('x'.repeat(12e6)),
      app.flush().catch(({ code }) => [code, app.errors, localStorage.notes.length < 99])
    ),
  );
  assert.deepEqual(outcome, ['WRITE_FAILED', [['WRITE_FAILED', 'QuotaExceededError']], true]);
  await page.evaluate(() => app.drop());
  await save(page, 'after');
  await page.reload();
  assert.deepEqual(await items(page)(), ['small', 'after']);
});
