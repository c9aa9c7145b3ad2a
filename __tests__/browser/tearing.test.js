import assert from 'node:assert/strict';
import { test } from 'node:test';
import { bundle, serveScripts, withBrowser } from './support.js';

const newProfile = withBrowser();

test('50 slow components rendered in a transition while the store ticks never show two values', async (t) => {
  const url = await serveScripts(await bundle(`${import.meta.dirname}/pages/tearing.jsx`, { minify: true }));
  const profile = await newProfile(t);
  async function run(query) {
    const page = await profile.open(url + query);
    for (const round of [1, 2, 3]) {
      await page.waitForSelector(`#round-${round - 1}`, { state: 'attached' });
      await page.evaluate(() => (window.mountInTransition(), window.tickFor(6)));
    }
    await page.waitForSelector('#round-3');
    return page.evaluate(() => window.report);
  }
  const [real, naive] = [await run(''), await run('?naive')];
  assert.ok(real.ticksWhileRendering > 0 && real.commits > 0 && naive.torn > 0, 'the page gives tearing its chance');
  assert.equal(real.torn, 0);
});
