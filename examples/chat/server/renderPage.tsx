import { PassThrough } from 'node:stream';
import { finished } from 'node:stream/promises';
import type { Response } from 'express';
import { createScope, serialize } from 'millrace';
import { renderToPipeableStream } from 'react-dom/server';
import { loadSession } from '../shared/actions';
import { App } from '../shared/components/App';
import type { Api } from '../shared/model';
import { selectChannel } from '../shared/selectChannel';
import { stores } from '../shared/stores';

const HEAD =
  '<!doctype html><html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">' +
  '<title>Chat · Millrace</title><link rel="icon" href="data:,"><link rel="stylesheet" href="/main.css">' +
  '<script type="module" src="/main.js"></script><body><div id="root">';

/** Streams one page from a scope of its own. */
export async function renderPage(api: Api, channelId: string, response: Response): Promise<void> {
  const scope = createScope({ stores, env: { api } });
  const html = new PassThrough();
  const left = new AbortController();
  response.on('close', () => left.abort());

  try {
    // The conversation is loaded first, so that it is in the shell and reads with no script.
    await scope.run(loadSession);
    await selectChannel(scope, channelId);
    await new Promise<void>((resolve, reject) => {
      const stream = renderToPipeableStream(<App scope={scope} />, {
        onShellError: reject,
        onError: (error) => void (left.signal.aborted || console.error(error)),
        onShellReady() {
          response.type('html').write(HEAD);
          stream.pipe(html).pipe(response, { end: false });
          resolve();
        },
      });
      left.signal.addEventListener('abort', () => stream.abort());
    });
    await finished(html, { signal: left.signal });
    // Last, so that it has what streamed in too. A module script waits for the end of the page.
    response.end(`</div><script id="state" type="application/json">${serialize(scope.dehydrate())}</script>`);
  } catch (error) {
    if (!left.signal.aborted) throw error;
  } finally {
    scope.dispose();
  }
}
