import assert from 'node:assert/strict';
import { test } from 'node:test';
import { eventually, startScript, withBrowser } from '../browser/support.js';
import { createProject, tarball } from './support.js';

const NEXT = 'node_modules/next/dist/bin/next';
const newProfile = withBrowser();
process.env.NEXT_TELEMETRY_DISABLED = '1';

/** Reads the server's log of loads, from now on. */
async function watchLoads(url) {
  const all = async () => (await fetch(`${url}api/loads`)).json();
  const { length } = await all();
  return { first: length + 1, list: async () => (await all()).slice(length) };
}

async function navigate(t, url) {
  const [profile, { first, list }] = [await newProfile(t), await watchLoads(url)];
  await profile.addCookies([{ name: 'user', value: 'ada', url }]);
  const page = await profile.open(`${url}inbox`);
  await page.waitForFunction(() => window.isHydrated);
  const loads = [];
  async function expectPage(letters, main, ...newLoads) {
    loads.push(...newLoads);
    await eventually(async () => [await page.textContent('output'), await page.textContent('main')], [letters, main]);
    // Long enough for a load that an effect starts by mistake.
    await page.waitForTimeout(300);
    assert.deepEqual(await list(), loads);
  }

  await expectPage("ada's inbox", `inbox for ada, load ${first}`, 'server inbox');
  await page.click('text="Edit"');
  await page.click('text="Sent"');
  await expectPage("edited; ada's sent", `sent for ada, load ${first + 1}`, 'server sent');
  await page.goBack();
  await expectPage("edited; ada's sent", `inbox for ada, load ${first}`);
  await page.click('text="Refresh"');
  await expectPage("ada's inbox; ada's sent", `inbox for ada, load ${first + 2}`, 'server inbox');

  // The resource on screen loads again at once, and the refresh brings it too, in either order.
  await page.click('text="Log out"');
  await eventually(async () => (await list()).slice(loads.length).sort(), ['browser inbox', 'server inbox']);
  await eventually(async () => /^inbox for a guest/.test(await page.innerText('main')), true);
  await page.goForward();
  await eventually(async () => /^sent for a guest/.test(await page.innerText('main')), true);
  assert.doesNotMatch(await page.innerText('body'), /ada/);
  assert.deepEqual((await list()).slice(loads.length + 2), ['server sent']);
}

test('a Next.js App Router app', async (t) => {
  const { folder, run } = createProject('next', [tarball, 'next@16', 'react@19', 'react-dom@19']);
  run('npx next build', { NEXT_TELEMETRY_DISABLED: '1' });
  const { url, close } = await startScript([NEXT, 'start', '--hostname', '127.0.0.1'], folder);
  t.after(close);

  await t.test('renders and hydrates a scope that is given its state', async (own) => {
    assert.match(await (await fetch(`${url}?start=7`)).text(), /<button>7<\/button>/);
    const page = await (await newProfile(own)).open(`${url}?start=41`);
    await eventually(() => page.title(), 'hydrated');
    await page.click('button');
    await eventually(() => page.textContent('button'), '42');
  });

  await t.test('hydrates a persisted store on the singleton that has something saved', async (own) => {
    const page = await (await newProfile(own)).open(`${url}saved`);
    await page.evaluate(() => localStorage.setItem('theme', '{"theme":"dark"}'));
    assert.match(await (await page.reload()).text(), /<output>light</);
    await eventually(() => page.textContent('output'), 'dark');
  });

  await t.test('follows a link, Back, a refresh and a logout, and loads nothing twice', (own) => navigate(own, url));

  await t.test('loads once for a view that suspends with no boundary below the provider', async (own) => {
    const { list } = await watchLoads(url);
    const page = await (await newProfile(own)).open(`${url}late`);
    await page.waitForFunction(() => window.isHydrated);
    await page.waitForTimeout(300);
    assert.deepEqual(await list(), ['render late', 'browser late']);
  });
});
