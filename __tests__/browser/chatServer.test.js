import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { setTimeout as delay } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { expectNoDevtools, root, startScript } from './support.js';

const server = await startScript(['examples/chat/serve.js']);
after(() => server.close());
process.env.NODE_ENV = 'production';
const { startServer } = await import('../../examples/chat/dist/server/index.js');

const post = (user, method, argument) =>
  fetch(`${server.url}api/${method}?user=${user}`, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({ argument }),
  });

async function inParallel(count, width, run) {
  let next = 0;
  const worker = async () => {
    while (next < count) await run(next++);
  };
  await Promise.all(Array.from({ length: width }, worker));
}

test("1,000 interleaved requests, among failing and abandoned ones, show no other user's data", async () => {
  await inParallel(1000, 200, async (n) => {
    const user = `user${n}x`;
    assert.equal(
      (await post(user, 'send', { id: `${user}-note`, channelId: 'notes', text: `secret of ${user}` })).status,
      200,
    );
    if (n % 10 === 0) assert.equal((await fetch(`${server.url}channels/missing?user=${user}`)).status, 404);
    if (n % 10 === 1)
      await fetch(`${server.url}channels/notes?user=${user}`, { signal: AbortSignal.timeout(n % 90) }).catch(() => {});
    const page = await (await fetch(`${server.url}channels/notes?user=${user}`)).text();
    assert.deepEqual([...new Set(page.toLowerCase().match(/user\d+x/g))], [user]);
    assert.deepEqual([page.split(`secret of ${user}`).length - 1, page.split('works at the mill').length - 1], [2, 2]);
  });
});

test('bad requests get a reason', async () => {
  const refusals = [
    fetch(`${server.url}?user=<b>`),
    post('a', 'constructor'),
    post('a', 'send', null),
    post('a', 'search', 'x'.repeat(2e5)),
  ];
  assert.deepEqual(
    (await Promise.all(refusals)).map(({ status }) => status),
    [400, 404, 422, 413],
  );
});

test('the heap is flat over 20,000 pages, each with its own scope', async (t) => {
  const own = await startServer({ latency: 0 });
  t.after(() => own.close());
  setFlagsFromString('--expose-gc');
  async function heapAfter(count) {
    await inParallel(count, 20, async (n) =>
      assert.match(await (await fetch(`${own.url}channels/repairs?user=u${n}`)).text(), /id="state"/),
    );
    for (let i = 0; i < 3; i++) runInNewContext('gc')(await delay(100));
    return process.memoryUsage().heapUsed;
  }
  const growth = -(await heapAfter(2000)) + (await heapAfter(20_000));
  t.diagnostic(`The heap grew by ${Math.round(growth / 1000)} kB.`);
  // One scope that was kept would be tens of kilobytes.
  assert.ok(growth < 20_000 * 200);
});

test('the production build has no developer tools', () => {
  expectNoDevtools(`${root}/examples/chat/dist/client`, /MessageStore/);
});
