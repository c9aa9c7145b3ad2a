import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { on, once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { after, test } from 'node:test';
import { promisify } from 'node:util';
import { WebSocket } from 'ws';
import { buildBoard } from '../../examples/board/build.js';
import { buildIfStale } from '../../scripts/stale.js';
import { root, startScript } from './support.js';

const { startServer } = await buildBoard();
const server = await startServer({ tickets: 2500, rate: 0, delay: 0 });
after(() => server.close());
const socketUrl = `${server.url.replace('http', 'ws')}socket`;
const ticket = { title: 'New', status: 'Done', priority: 'Low', label: 'Bug', assignee: 'Ada', rank: -1 };

async function connect(t) {
  const socket = new WebSocket(socketUrl);
  const messages = on(socket, 'message');
  const next = async () => JSON.parse((await messages.next()).value[0]);
  t.after(() => socket.terminate());
  await next();
  const ask = (message) => (socket.send(JSON.stringify(message)), next());
  return { socket, next, ask, save: (change) => ask({ type: 'save', request: 1, change }) };
}

test('the start script serves the board, and says so when its port is taken', async (t) => {
  const app = await startScript(['examples/board/serve.js']);
  t.after(() => app.close());
  assert.match(await (await fetch(app.url)).text(), /<title>Millrace Board/);
  const env = { ...process.env, PORT: new URL(app.url).port };
  await assert.rejects(promisify(execFile)(process.execPath, ['examples/board/serve.js'], { cwd: root, env }), {
    stdout: /Millrace is already built.\nThe board is already built./,
    stderr: /^Port \d+ is in use/,
  });
});

test('a build is made again only after a source has been changed or deleted', async (t) => {
  const folder = mkdtempSync(`${tmpdir()}/millrace-`);
  t.after(() => rmSync(folder, { recursive: true }));
  t.mock.method(console, 'log', () => {});
  const [sources, source, output] = ['src', 'src/a.js', 'out.js'].map((path) => `${folder}/${path}`);
  async function builds() {
    const build = t.mock.fn(() => writeFileSync(output, ''));
    await buildIfStale({ name: 'It', inputs: [sources], output }, build);
    // Files that are written in quick succession may get one time.
    for (const path of [sources, output, ...(isDeleted ? [] : [source])]) utimesSync(path, 1000, 1000);
    return build.mock.callCount();
  }
  let isDeleted = false;
  mkdirSync(sources);
  writeFileSync(source, '');
  assert.deepEqual([await builds(), await builds()], [1, 0]);
  writeFileSync(source, 'changed');
  assert.deepEqual([await builds(), await builds()], [1, 0]);
  rmSync(source);
  isDeleted = true;
  assert.deepEqual([await builds(), await builds()], [1, 0]);
});

test('a client that catches up in pages misses nothing, however much changes meanwhile', async (t) => {
  const { ask } = await connect(t);
  const seen = new Map();
  let page = { cursor: null };
  for (let round = 0; page.progress !== 1; round++) {
    page = await ask({ type: 'pull', cursor: page.cursor });
    for (const { id, ticket } of page.changes) seen.set(id, ticket);
    if (round > 1) continue;
    server.database.apply({ kind: 'delete', id: `t${round + 1}` });
    // Enough for the server to trim its log.
    for (let i = 0; i < 3000; i++)
      server.database.apply({ kind: 'edit', id: `t${500 + (i % 900)}`, fields: { rank: i + round } });
  }
  assert.equal(seen.size, 2500);
  for (const [id, ticket] of seen) assert.deepEqual(ticket, server.database.get(id));
});

test('a change that is not valid is refused with a reason, and unknown fields are dropped', async (t) => {
  const { save } = await connect(t);
  const edit = (fields) => ({ kind: 'edit', id: 't10', fields });
  const before = server.database.get('t10');
  for (const [change, reason] of [
    [null, /object/],
    [{ kind: 'burn', id: 't10' }, /kind/],
    [{ kind: 'delete', id: 7 }, /id/],
    [{ kind: 'delete', id: 'missing' }, /deleted/],
    [{ kind: 'put', id: 't10', ticket }, /exists/],
    [{ kind: 'put', id: 'half', ticket: { title: 'Only this' } }, /status/],
    [edit({ title: ' ' }), /title/],
    [edit({ title: 'x'.repeat(141) }), /title/],
    [edit({ title: 'Fine', status: 'Lost' }), /status/],
    [edit({ rank: '1' }), /rank/],
    [edit({ number: 1 }), /at least one/],
  ])
    assert.match((await save(change)).reason, reason);
  assert.equal(server.database.get('t10'), before);
  const { change } = await save({ kind: 'put', id: 'new', ticket: { ...ticket, number: 1, extra: true } });
  assert.deepEqual(change.ticket, { ...ticket, number: 2501 });
});

test('a message that makes no sense closes its own socket, and changes nothing', async (t) => {
  for (const [text, code] of [
    ['{', 1008],
    ['null', 1008],
    ['{"type":"save"}', 1008],
    ['{"type":"pull","cursor":{"run":"a","revision":-1}}', 1008],
    ['{"type":"settings","settings":{"rate":1001}}', 1008],
    [' '.repeat(5000), 1009],
  ]) {
    const { socket } = await connect(t);
    socket.send(text);
    assert.equal((await once(socket, 'close'))[0], code, text);
  }
  assert.deepEqual(server.settings, { rate: 0, delay: 0, refusals: 0 });
});

test('changes are answered in order, even when the delay is shortened between them', async (t) => {
  const { socket, next } = await connect(t);
  for (const delay of [500, 0]) {
    socket.send(JSON.stringify({ type: 'settings', settings: { delay } }));
    socket.send(
      JSON.stringify({ type: 'save', request: delay, change: { kind: 'edit', id: 't9', fields: { rank: delay } } }),
    );
  }
  const answers = [await next(), await next(), await next(), await next()].filter(({ type }) => type === 'saved');
  assert.deepEqual([answers.map(({ request }) => request), server.database.get('t9').rank], [[500, 0], 0]);
});

test("another site's page may not open the socket", async () => {
  const [error] = await once(new WebSocket(socketUrl, { origin: 'http://127.0.0.1:1' }), 'error');
  assert.match(error.message, /401/);
});
