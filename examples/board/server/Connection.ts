import { setTimeout as delay } from 'node:timers/promises';
import type { WebSocket } from 'ws';
import type { Cursor, ServerMessage, Settings } from '../shared/model';
import { expectChange, expectCursor, expectObject, expectSettings, Refusal } from './checks';
import type { Database } from './Database';

const MAX_WAITING_SAVES = 1000;

interface Board {
  database: Database;
  settings: Settings;
  changeSettings(settings: Partial<Settings>): void;
}

/** One client's socket. A message that makes no sense closes it, and a change that is not valid is refused. */
export class Connection {
  /** Set while the client waits for a page. */
  #pull: { cursor: Cursor | null } | undefined;
  #hasCaughtUp = false;
  #lastSave: Promise<unknown> = Promise.resolve();
  #waitingSaves = 0;

  constructor(
    readonly socket: WebSocket,
    private readonly board: Board,
  ) {
    socket.on('error', () => socket.terminate());
    socket.on('message', (data) => {
      try {
        this.#receive(expectObject(JSON.parse(String(data))));
      } catch (error) {
        socket.close(1008, error instanceof Refusal ? error.message : 'A message must be JSON.');
      }
    });
    this.send({ type: 'settings', settings: board.settings });
  }

  send(message: ServerMessage): void {
    this.socket.send(JSON.stringify(message));
  }

  /** Sends a page if the client is waiting for one, and there is news. */
  offerNews(): void {
    if (this.#pull && !this.board.database.isUpToDate(this.#pull.cursor)) this.#sendPage(this.#pull.cursor);
  }

  #sendPage(cursor: Cursor | null): void {
    const page = this.board.database.pageAfter(cursor);
    this.#pull = undefined;
    this.#hasCaughtUp = page.progress === 1;
    this.send({ type: 'page', ...page });
  }

  #receive({ type, cursor, request, change, settings }: Record<string, unknown>): void {
    if (type === 'pull' && this.#hasCaughtUp) this.#pull = { cursor: expectCursor(cursor) };
    else if (type === 'pull') this.#sendPage(expectCursor(cursor));
    else if (type === 'settings') this.board.changeSettings(expectSettings(settings));
    else if (type === 'save' && typeof request === 'number') this.#queueSave(request, change);
    else throw new Refusal('There is no such message.');
  }

  /** A client's changes are made in the order they came, even if the delay has been shortened since. */
  #queueSave(request: number, change: unknown): void {
    if (++this.#waitingSaves > MAX_WAITING_SAVES) throw new Refusal('Too many changes are waiting.');
    const due = Promise.all([this.#lastSave, delay(this.board.settings.delay, undefined, { ref: false })]);
    this.#lastSave = due.then(() => this.#save(request, change));
  }

  /** The answer goes out before any page that has the change, so the client can tell that the change is its own. */
  #save(request: number, given: unknown): void {
    const { database, settings } = this.board;
    this.#waitingSaves--;
    try {
      const change = expectChange(given);
      if (Math.random() * 100 < settings.refusals) throw new Refusal('The server refused it.');
      this.send({ type: 'saved', request, change: database.apply(change) });
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      this.send({ type: 'refused', request, reason: error.message });
    }
  }
}
