import assert from 'node:assert/strict';
import { test } from 'node:test';
import { bundle, serveScripts, withBrowser } from './support.js';

const newProfile = withBrowser();

test('typing in the middle of a store-backed input keeps the caret', async (t) => {
  const url = await serveScripts(await bundle(`${import.meta.dirname}/pages/caret.jsx`, { minify: true }));
  const page = await (await newProfile(t)).open(url);
  const input = page.locator('input');
  await input.fill('ad');
  await page.keyboard.press('ArrowLeft');
  await page.keyboard.type('bc');
  assert.deepEqual(await input.evaluate(({ value, selectionStart }) => [value, selectionStart]), ['abcd', 3]);
});
