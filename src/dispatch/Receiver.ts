import { routeKey, type Untyped } from './actions';
import type { Member } from './callbackList';

export type Callback = (action: Untyped) => unknown;

/** The key, among action types, of what hears them all: plain callbacks, and interceptors. */
export const EVERY_ACTION = {};

/** One action type that a receiver hears, and its handler for it. */
export interface Route extends Member {
  type: unknown;
  receiver: Receiver;
  callback: Callback;
}

/** A registered callback. A store's internals extend it. */
export class Receiver implements Member {
  order = 0;
  removed = false;
  /** The receivers that always run before it. */
  after: Set<Receiver> | undefined = undefined;
  /** The start time of the last action that reached it. */
  reachedAt = 0;
  // These two are numbers, which cost less to write than other values. The benchmark of plain callbacks needs that.
  /** While it runs, how many receivers are running, itself and those that wait for it. Otherwise 0. */
  depth = 0;
  /** The start time of the last action in which it threw, and what it threw. */
  failedAt = 0;
  declare error: unknown;
  declare token: string;

  /** What it hears, once it is added to a router. */
  routes: Route[] = [];

  name(): string {
    return this.routes[0].callback.name || this.token;
  }

  handle(callback: Callback, action: unknown): void {
    callback(action);
  }
}

/** Whether it threw in the last action that reached it. */
export const hasFailed = ({ failedAt, reachedAt }: Receiver): boolean => failedAt === reachedAt && failedAt > 0;

export function handlerOf({ routes }: Receiver, action: unknown): Callback | undefined {
  for (let i = 0; i < routes.length; i++) {
    if (routes[i].type === EVERY_ACTION || routes[i].type === routeKey(action)) return routes[i].callback;
  }
}
