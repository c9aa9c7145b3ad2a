import assert from 'node:assert/strict';
import { cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { after, before, test } from 'node:test';
import { eventually, expectNoDevtools, root, startScript, withBrowser } from './support.js';

const newProfile = withBrowser();
let app;
before(async () => (app = await startScript(['examples/todos/serve.js'])));
after(() => app.close());

const texts = (page) => () => page.locator('li span').allTextContents();
const press = (page, name) => page.getByRole('button', { name, exact: true }).first().click();
async function add(page, ...todos) {
  for (const text of todos) {
    await page.locator('input[type=text]').first().fill(text);
    await page.keyboard.press('Enter');
  }
}

test('add, edit, toggle, filter and delete', async (t) => {
  const page = await (await newProfile(t)).open(app.url);
  await add(page, 'Oil the wheel', '  ', '<b>Sweep</b>');
  await press(page, 'Edit');
  await page.getByLabel('Todo text').fill('Oil the gears');
  await page.keyboard.press('Enter');
  await press(page, 'Edit');
  await page.getByLabel('Todo text').fill('Never mind');
  await page.keyboard.press('Escape');
  await page.getByLabel('Oil the gears').check();
  assert.equal(await page.textContent('.counter'), '1 of 2 left');
  await press(page, 'active');
  await eventually(texts(page), ['<b>Sweep</b>']);
  await press(page, 'Delete');
  await press(page, 'done');
  await eventually(texts(page), ['Oil the gears']);
  await press(page, 'Delete');
  assert.equal(await page.textContent('[aria-pressed=true]'), 'all');
});

test('typing in the middle of a store-backed input keeps the caret', async (t) => {
  const page = await (await newProfile(t)).open(app.url);
  const input = page.getByLabel('New todo');
  await input.fill('ad');
  await page.keyboard.press('ArrowLeft');
  await page.keyboard.type('bc');
  assert.deepEqual(await input.evaluate(({ value, selectionStart }) => [value, selectionStart]), ['abcd', 3]);
});

/** Uses the hook of React's own developer tools to list the elements of the components that rendered. */
function spyOnRenders() {
  const PERFORMED_WORK = 1;
  window.rendered = new Set();
  const elementOf = (fiber) =>
    fiber?.stateNode instanceof Element ? fiber.stateNode : fiber && elementOf(fiber.child);
  function visit(fiber) {
    if (fiber.flags & PERFORMED_WORK) window.rendered.add(elementOf(fiber));
    if (fiber.child === fiber.alternate?.child) return;
    for (let child = fiber.child; child; child = child.sibling) visit(child);
  }
  window.__REACT_DEVTOOLS_GLOBAL_HOOK__ = {
    supportsFiber: true,
    inject: () => 1,
    onCommitFiberRoot: (_id, { current }) => visit(current),
  };
}

test('among 10,000 rows, toggling one renders that row and the counter alone', async (t) => {
  const profile = await newProfile(t);
  await profile.addInitScript(spyOnRenders);
  const page = await profile.open(app.url);
  await press(page, 'Add 10,000 rows');
  await eventually(() => page.locator('li').count(), 10_000);
  await page.evaluate(() => window.rendered.clear());
  await page.locator('li:nth-child(3) input').check();
  const rendered = await page.evaluate(() => [...window.rendered].map((element) => element.textContent));
  assert.deepEqual(rendered, ['9,999 of 10,000 left', 'Grind sack 3EditDelete']);
});

test('a bulk edit applies whole, or rolls back and says so', async (t) => {
  const page = await (await newProfile(t)).open(app.url);
  await add(page, 'Buy flour', 'flour');
  await page.getByLabel('Find').fill('flour');
  await press(page, 'Replace in all');
  assert.match(await page.getByRole('status').textContent(), /“flour” would be empty. Rolled back 1 earlier edit/);
  assert.deepEqual(await texts(page)(), ['Buy flour', 'flour']);
  await page.getByLabel('Replace with').fill('rye');
  await press(page, 'Replace in all');
  await eventually(texts(page), ['Buy rye', 'rye']);
});

test('todos last across reloads and tabs, and the theme outlasts "clear my data"', async (t) => {
  const profile = await newProfile(t);
  const [first, second] = [await profile.open(app.url), await profile.open(app.url)];
  await add(first, 'Shared');
  await press(first, 'Use dark theme');
  await first.reload();
  for (const page of [first, second]) await eventually(texts(page), ['Shared']);
  await press(second, 'Clear my data');
  await eventually(texts(first), []);
  await first.reload();
  await eventually(
    () => first.evaluate(() => [document.documentElement.dataset.theme, Object.keys(localStorage)]),
    ['dark', ['theme']],
  );
});

test('the production build has no developer tools', () => {
  expectNoDevtools(`${root}/examples/todos/dist/assets`, /TodoStore/);
});

test("under Vite's dev server, editing a store's file keeps its state, and each action is then handled once", async (t) => {
  const folder = `${root}/examples/.scratch`;
  rmSync(folder, { recursive: true, force: true });
  cpSync(`${root}/examples/todos`, folder, { recursive: true });
  const dev = await startScript([`${folder}/serve.js`, '--dev']);
  t.after(() => (dev.close(), rmSync(folder, { recursive: true })));
  const page = await (await newProfile(t)).open(dev.url);
  await add(page, 'Kept');
  await page.getByLabel('New todo').fill('unsaved draft');
  await page.evaluate(() => (window.isSamePage = true));

  const file = `${folder}/src/stores.ts`;
  const updated = page.waitForEvent('console', (line) => line.text().includes('hot updated'));
  writeFileSync(file, `${readFileSync(file, 'utf8')}\ndocument.title = 'edited';\n`);
  await updated;
  assert.equal(await page.title(), 'edited');
  // React Refresh renders a moment after the update.
  await page.waitForTimeout(500);
  const logged = page.waitForEvent('console', (line) => line.text().includes('TODO_TOGGLE'));
  await page.getByLabel('Kept').check();
  assert.equal((await logged).text().match(/TodoStore.*: changed/g).length, 1);
  assert.deepEqual(
    [await page.evaluate(() => window.isSamePage), await page.getByLabel('New todo').inputValue()],
    [true, 'unsaved draft'],
  );
  await page.reload();
  await eventually(() => page.textContent('.counter'), '0 of 1 left');
});
