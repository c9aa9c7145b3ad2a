import assert from 'node:assert/strict';
import { after, before, test } from 'node:test';
import { eventually, expectNoDevtools, root, startScript, withBrowser } from './support.js';

const newProfile = withBrowser();
let app;
before(async () => (app = await startScript(['examples/todos/serve.js'])));
after(() => app.close());

const texts = (page) => () => page.locator('li label').allTextContents();
const press = (page, name) => page.getByRole('button', { name, exact: true }).first().click();
async function add(page, ...todos) {
  for (const text of todos) {
    await page.getByLabel('New todo').fill(text);
    await page.keyboard.press('Enter');
    await eventually(() => page.getByLabel('New todo').inputValue(), '');
  }
}

test('add, mark and delete', async (t) => {
  const page = await (await newProfile(t)).open(app.url);
  await add(page, 'Oil the gears', '  ', '<b>Sweep</b>');
  await page.getByLabel('Oil the gears').check();
  await eventually(texts(page), ['<b>Sweep</b>', 'Oil the gears']);
  assert.equal(await page.getByRole('status').textContent(), '1 left to do');
  await press(page, 'Delete');
  await eventually(texts(page), ['Oil the gears']);
});

test('a request shows that it is pending, then that it failed, and can be tried again', async (t) => {
  const page = await (await newProfile(t, { allow: /status of 503/ })).open(app.url);
  let hold;
  const held = new Promise((resolve) => (hold = resolve));
  await page.route('**/suggestions.json', hold, { times: 1 });
  await press(page, 'Suggest some');
  assert.equal(await page.getByRole('button', { name: 'Asking…' }).isDisabled(), true);
  await (await held).fulfill({ status: 503 });
  assert.match(await page.getByRole('alert').textContent(), /could not be loaded/);
  await press(page, 'Suggest some');
  await eventually(texts(page), ['Oil the wheel', 'Open the sluice']);
  assert.equal(await page.getByRole('alert').count(), 0);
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

test('among 10,000 rows, marking one renders no other row', async (t) => {
  const profile = await newProfile(t);
  await profile.addInitScript(spyOnRenders);
  const page = await profile.open(app.url);
  const json = Array.from({ length: 10_000 }, (_, i) => ({ id: `sack${i}`, text: `Grind sack ${i + 1}` }));
  await page.route('**/suggestions.json', (route) => route.fulfill({ json }));
  await press(page, 'Suggest some');
  await eventually(() => page.locator('li').count(), 10_000);
  const rendered = await page.evaluate(async () => {
    window.rendered.clear();
    document.querySelector('li:nth-child(3) input').click();
    await new Promise(requestAnimationFrame);
    return [...window.rendered].map((element) => (element.matches('ul') ? 'the list' : element.textContent));
  });
  assert.deepEqual(rendered, ['9999 left to do', 'the list', 'Grind sack 3Delete']);
});

test('todos last across reloads, and two tabs follow each other', async (t) => {
  const profile = await newProfile(t);
  const [first, second] = [await profile.open(app.url), await profile.open(app.url)];
  await add(first, 'Shared');
  await first.reload();
  for (const page of [first, second]) await eventually(texts(page), ['Shared']);
  await press(second, 'Delete');
  await eventually(texts(first), []);
});

test('the production build has no developer tools', () => {
  expectNoDevtools(`${root}/examples/todos/dist/assets`, /TodoStore/);
});
