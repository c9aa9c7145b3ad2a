import { once } from 'node:events';
import type { IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import express from 'express';
import { WebSocketServer } from 'ws';
import type { Settings } from '../shared/model';
import { Connection } from './Connection';
import { Database } from './Database';
import { Team } from './Team';

export const TICKETS = 100_000;
const TICK_MS = 50;

/** Browsers let any site open a socket to this machine, so only the board's own page, or a program, is let in. */
function isOwnPage({ headers: { origin, host = '' } }: IncomingMessage): boolean {
  return /^(127\.0\.0\.1|localhost)(:\d+)?$/.test(host) && (!origin || origin === `http://${host}`);
}

export async function startServer({ port = 0, tickets = TICKETS, rate = 100, delay = 300, refusals = 0 }) {
  const database = new Database();
  const team = new Team(database, tickets);
  const connections = new Set<Connection>();
  const board = {
    database,
    settings: { rate, delay, refusals },
    changeSettings(changed: Partial<Settings>) {
      const settings = Object.assign(board.settings, changed);
      for (const connection of connections) connection.send({ type: 'settings', settings });
    },
  };

  const server = express()
    .use(express.static(`${import.meta.dirname}/../client`))
    .listen(port, '127.0.0.1');
  await once(server, 'listening');
  const verifyClient = ({ req }: { req: IncomingMessage }) => isOwnPage(req);
  new WebSocketServer({ server, path: '/socket', maxPayload: 4096, verifyClient }).on('connection', (socket) => {
    const connection = new Connection(socket, board);
    connections.add(connection);
    socket.on('close', () => connections.delete(connection));
  });

  let [lastTick, owed] = [performance.now(), 0];
  const ticker = setInterval(() => {
    // The team works only while someone watches, and doesn't make up for a time when the machine slept.
    const seconds = Math.min(performance.now() - lastTick, 1000) / 1000;
    lastTick = performance.now();
    if (connections.size) for (owed += seconds * board.settings.rate; owed >= 1; owed--) team.work();
    for (const connection of connections) connection.offerNews();
  }, TICK_MS);

  const dropSockets = () => connections.forEach(({ socket }) => socket.terminate());
  return {
    ...board,
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/`,
    dropSockets,
    close() {
      clearInterval(ticker);
      dropSockets();
      server.close().closeAllConnections();
    },
  };
}
