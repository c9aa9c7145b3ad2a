import type { Server } from 'node:http';
import { WebSocketServer } from 'ws';
import type { Message } from '../shared/model';
import { expectUserId } from './api';
import { canRead, type Database, toPage } from './Database';

/** Sends each client the messages after its `since`, and then each new one. */
export function serveSockets(server: Server, database: Database): WebSocketServer {
  // One listener for each client.
  database.setMaxListeners(0);
  return new WebSocketServer({ server, path: '/socket', maxPayload: 1024 }).on('connection', (socket, request) => {
    socket.on('error', () => socket.terminate());
    const query = new URLSearchParams(request.url!.split('?')[1]);
    let userId: string;
    try {
      userId = expectUserId(query.get('user'));
    } catch (error) {
      return socket.close(1008, (error as Error).message);
    }
    const tell = (messages: Message[]) => messages.length && socket.send(JSON.stringify(toPage(messages)));
    const onMessage = (message: Message) => canRead(userId, message) && tell([message]);
    tell(database.readableBy(userId).filter(({ at }) => at > Number(query.get('since'))));
    database.on('message', onMessage);
    socket.on('close', () => database.off('message', onMessage));
  });
}
