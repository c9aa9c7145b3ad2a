// The windowed list of docs/indexes.md, just as the page has it.
import assert from 'node:assert/strict';
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { test } from 'node:test';
import { bundle, eventually, root, serveScripts, withBrowser } from './support.js';

const openProfile = withBrowser();

const MAIN = `
import { Emitter } from 'millrace';
import { createRoot } from 'react-dom/client';
import { tickets } from './tickets';
import { AllTickets } from './windowed';

Emitter.batched(() => {
  for (let i = 0; i < 100_000; i++) tickets.set('t' + i, { title: 'Ticket ' + i, status: 'todo', priority: -i });
});
window.tickets = tickets;
createRoot(document.getElementById('root')).render(<AllTickets />);
`;

async function bundleDocs(t) {
  const snippets = [...readFileSync(`${root}/docs/indexes.md`, 'utf8').matchAll(/^```tsx\n([^]*?)^```/gm)];
  // Inside the package, so that its name resolves to its build.
  const folder = `${root}/examples/.scratch/indexes`;
  mkdirSync(folder, { recursive: true });
  t.after(() => rmSync(folder, { recursive: true }));
  const files = { tickets: snippets[0][1], windowed: snippets.at(-1)[1], main: MAIN };
  for (const [name, code] of Object.entries(files)) writeFileSync(`${folder}/${name}.tsx`, code);
  return bundle(`${folder}/main.tsx`);
}

test('a windowed list of 100,000 rows renders a screenful, and follows scrolling, edits and moves', async (t) => {
  const page = await (await openProfile(t)).open(await serveScripts(await bundleDocs(t)));
  const rows = () => page.locator('#root > div > div > div').allTextContents();
  const first = async () => (await rows()).slice(0, 2);
  const merge = (id, fields) => page.evaluate((args) => window.tickets.merge(...args), [id, fields]);
  await eventually(first, ['Ticket 0', 'Ticket 1']);
  assert.ok((await rows()).length < 20);

  await merge('t70000', { priority: 1 });
  await merge('t0', { title: 'Renamed' });
  await eventually(first, ['Ticket 70000', 'Renamed']);

  await page.locator('#root > div').evaluate((scroller) => (scroller.scrollTop = scroller.scrollHeight));
  const last = async () => (await rows()).at(-1);
  await eventually(last, 'Ticket 99999');
  await merge('t99999', { isArchived: true });
  await eventually(last, 'Ticket 99998');
});
