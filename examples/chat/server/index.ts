import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import express, { type ErrorRequestHandler, type Request } from 'express';
import { type Api, channelPath } from '../shared/model';
import { apiFor, expectUserId, Refusal } from './api';
import { Database } from './Database';
import { renderPage } from './renderPage';
import { serveSockets } from './socket';

export { stores } from '../shared/stores';

const explain: ErrorRequestHandler = (error, _request, response, next) => {
  if (response.headersSent) return next(error);
  const isForUser = error.status < 500;
  if (!isForUser) console.error(error);
  response
    .status(isForUser ? error.status : 500)
    .type('text')
    .send(isForUser ? error.message : 'Something went wrong.');
};

export async function startServer({ port = 0, latency = 40 }) {
  const database = new Database();
  const userIdOf = (request: Request) => expectUserId(request.query.user ?? 'guest');
  const apiOf = (request: Request) => apiFor(database, userIdOf(request), latency);

  const app = express()
    .use(express.static(`${import.meta.dirname}/../client`), express.json(), express.urlencoded())
    .get(['/', '/channels/:id'], (request, response) =>
      request.params.id
        ? renderPage(apiOf(request), String(request.params.id), response)
        : response.redirect(channelPath('general', userIdOf(request))),
    )
    // Where the composer posts when the page has no script.
    .post('/channels/:id', async (request, response) => {
      const [channelId, authorId] = [request.params.id, userIdOf(request)];
      await apiOf(request).send({ id: crypto.randomUUID(), channelId, authorId, text: request.body?.text, at: 0 });
      response.redirect(303, channelPath(channelId, authorId));
    })
    .post('/api/:method', async (request, response) => {
      const api = apiOf(request);
      if (!Object.hasOwn(api, request.params.method)) throw new Refusal(404, 'There is no such method.');
      response.json(await api[request.params.method as keyof Api](request.body?.argument as never));
    })
    .use(explain);

  const server = app.listen(port, '127.0.0.1');
  await once(server, 'listening');
  const sockets = serveSockets(server, database);
  const dropSockets = () => sockets.clients.forEach((socket) => socket.terminate());
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/`,
    dropSockets,
    close() {
      dropSockets();
      server.close().closeAllConnections();
    },
  };
}
