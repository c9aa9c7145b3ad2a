import type { Change, ClientMessage, Cursor, ServerMessage, Settings } from '../shared/model';

const FIRST_RETRY_MS = 250;
const LONGEST_RETRY_MS = 5000;

export type Page = Extract<ServerMessage, { type: 'page' }>;

interface Listeners {
  onPage(page: Page): void;
  onSettings(settings: Settings): void;
  onOffline(): void;
}

/** The line to the server. It knows nothing of stores. After a lost connection, it goes on from where it was. */
export class Socket {
  /** How far it has read the server's log. */
  cursor: Cursor | null = null;
  #socket: WebSocket | undefined;
  #unsent: ClientMessage[] = [];
  #requests = new Map<number, { resolve(change: Change): void; reject(error: Error): void }>();
  #lastRequest = 0;
  #retryMs = FIRST_RETRY_MS;
  #retry: ReturnType<typeof setTimeout> | undefined;

  constructor(private readonly listeners: Listeners) {}

  get isSaving(): boolean {
    return this.#requests.size > 0;
  }

  open(cursor: Cursor | null): void {
    this.cursor = cursor;
    const socket = (this.#socket = new WebSocket(`ws://${location.host}/socket`));
    socket.onopen = () => {
      this.#retryMs = FIRST_RETRY_MS;
      this.send({ type: 'pull', cursor });
      for (const message of this.#unsent.splice(0)) this.send(message);
    };
    socket.onmessage = ({ data }) => this.#receive(JSON.parse(data));
    socket.onclose = () => {
      this.#retry = setTimeout(() => this.open(this.cursor), this.#retryMs);
      this.#retryMs = Math.min(this.#retryMs * 2, LONGEST_RETRY_MS);
      this.#unsent = [];
      // If the server did make one of these changes, it comes with the next page.
      for (const { reject } of this.#requests.values()) reject(new Error('The server could not be reached.'));
      this.#requests.clear();
      this.listeners.onOffline();
    };
  }

  close(): void {
    clearTimeout(this.#retry);
    if (this.#socket) Object.assign(this.#socket, { onopen: null, onmessage: null, onclose: null }).close();
  }

  /** While there is no connection, a message waits for the next attempt. */
  send(message: ClientMessage): void {
    if (this.#socket?.readyState === WebSocket.OPEN) this.#socket.send(JSON.stringify(message));
    else this.#unsent.push(message);
  }

  /** Resolves to the change as the server made it. */
  save(change: Change): Promise<Change> {
    const request = ++this.#lastRequest;
    this.send({ type: 'save', request, change });
    return new Promise((resolve, reject) => this.#requests.set(request, { resolve, reject }));
  }

  #receive(message: ServerMessage): void {
    if (message.type === 'settings') return this.listeners.onSettings(message.settings);
    if (message.type === 'page') {
      this.listeners.onPage(message);
      return this.send({ type: 'pull', cursor: (this.cursor = message.cursor) });
    }
    const request = this.#requests.get(message.request);
    this.#requests.delete(message.request);
    if (message.type === 'saved') request?.resolve(message.change);
    else request?.reject(new Error(message.reason));
  }
}
