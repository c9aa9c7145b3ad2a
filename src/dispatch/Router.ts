import { actionName, routeKey, type Untyped } from './actions';
import type { Dispatcher } from './Dispatcher';
import { fail, refuse } from './errors';
import { RESOLVE } from './internal';
import {
  actionStart,
  attempt,
  effects,
  enqueue,
  enterAction,
  errors,
  finish,
  leaveAction,
  runSyncs,
  suspects,
  syncs,
} from './queue';
import { addTo, type Index, listOf, type Member, removeFrom } from './Roster';

export type Callback = (action: Untyped) => unknown;

/** The key, among action types, of what hears them all: plain callbacks, and interceptors. */
export const EVERY_ACTION = {};

/** A registered callback. A store's internals extend it. */
export class Receiver implements Member {
  order = 0;
  removed = false;
  /** The receivers that always run before it. */
  after: Set<Receiver> | undefined = undefined;
  /** The start time of the last action that reached it. */
  reachedAt = 0;
  isRunning = false;
  /** What stopped it in that action. */
  failure: [error: unknown] | false = false;
  declare token: string;

  readonly routes: Route[] = [];

  /** Has it hear one action type, or `EVERY_ACTION`, once it is added to a router. */
  route(type: unknown, callback: Callback): this {
    this.routes.push({ type, receiver: this, callback, removed: false });
    return this;
  }

  name(): string {
    return this.routes[0].callback.name || this.token;
  }

  handle(callback: Callback, action: unknown): void {
    callback(action);
  }
}

interface Hook extends Member {
  callback: Callback;
}

interface Route extends Hook {
  type: unknown;
  receiver: Receiver;
}

/** The observation point. It must call `step`, which is a whole action or, with `receiver`, one handler. */
export type Observer = (step: () => void, action: unknown, receiver?: Receiver) => void;

/** A dispatcher's internals: who hears which action, and in what order. */
export interface Router {
  readonly dispatcher: Dispatcher<Untyped>;
  readonly receivers: Map<string, Receiver>;
  /** Subscribers by action type, and interceptors under `EVERY_ACTION`. */
  readonly hooks: Index<Hook>;
  /** The receivers now running, outermost first. */
  readonly stack: Receiver[];
  /** Work that must precede the next action: stores that are yet to initialize. */
  setUp?: () => void;
  /** When the current action began, or 0 outside a dispatch. */
  startedAt: number;
  /** While history is replayed, handlers run and nothing that has side effects does. */
  replaying?: boolean;
  observer?: Observer;
  /** The stores of this dispatcher; see stores/registry.ts. */
  registry?: unknown;

  /** Returns its token. */
  add(receiver: Receiver): string;
  remove(receiver: Receiver): void;
  /** The receiver for a token, a store or a store class. */
  find(target: unknown, method: string): Receiver;
  /** Runs `receiver` now, if this action has not reached it. Throws if it failed, to stop the waiter. */
  waitFor(receiver: Receiver): void;
  dispatch(action: unknown): void;
}

export function handlerOf({ routes }: Receiver, action: unknown): Callback | undefined {
  for (let i = 0; i < routes.length; i++) {
    if (routes[i].type === EVERY_ACTION || routes[i].type === routeKey(action)) return routes[i].callback;
  }
}

export function createRouter(dispatcher: Dispatcher<Untyped>): Router {
  const receivers = new Map<string, Receiver>();
  const routes: Index<Route> = new Map();
  const hooks: Index<Hook> = new Map();
  const stack: Receiver[] = [];
  let count = 0;
  let action: unknown;
  /** The failure that `waitFor` last passed on to a waiter. It is reported once, for its source. */
  let relayed: [error: unknown] | undefined;

  function run(receiver: Receiver, callback: Callback | undefined): void {
    if (receiver.reachedAt === router.startedAt || receiver.removed) return;
    receiver.reachedAt = router.startedAt;
    receiver.failure = false;
    receiver.isRunning = true;
    stack.push(receiver);
    try {
      if (receiver.after) receiver.after.forEach(router.waitFor);
      if (callback && !receiver.removed) {
        if (router.observer) router.observer(receiver.handle.bind(receiver, callback, action), action, receiver);
        else receiver.handle(callback, action);
      }
    } catch (error) {
      receiver.failure = [error];
      if (!relayed || relayed[0] !== error) errors.push(error);
    }
    stack.pop();
    receiver.isRunning = false;
  }

  /** Merges the two lists by registration order. A plain loop, for the dispatch benchmarks. */
  function deliver(typed: Route[], untyped: Route[]): void {
    for (let t = 0, u = 0; t < typed.length || u < untyped.length;) {
      const isTyped = u === untyped.length || (t < typed.length && typed[t].receiver.order < untyped[u].receiver.order);
      const route = isTyped ? typed[t++] : untyped[u++];
      run(route.receiver, route.callback);
    }
    if (syncs.length) runSyncs();
  }

  function intercepts({ callback, removed }: Hook): unknown {
    try {
      return !removed && callback(action);
    } catch (error) {
      errors.push(error);
    }
  }

  function queueSubscriber(hook: Hook): void {
    const call = hook.callback.bind(undefined, action);
    enqueue(effects, { run: (isDropped) => isDropped || hook.removed || call() });
  }

  const router: Router = {
    dispatcher,
    receivers,
    hooks,
    stack,
    startedAt: 0,

    add(receiver) {
      receiver.order = ++count;
      receivers.set((receiver.token = `ID_${count}`), receiver);
      for (const route of receiver.routes) addTo(routes, route.type, receiver, route);
      return receiver.token;
    },

    remove(receiver) {
      receiver.removed = true;
      receivers.delete(receiver.token);
      for (const route of receiver.routes) removeFrom(routes, route.type, receiver);
    },

    find(target: Untyped, method) {
      const own = typeof target !== 'string' && target && target[RESOLVE] ? target[RESOLVE](router).feed : undefined;
      const token = own ? own.token : target;
      const receiver = receivers.get(token);
      if (receiver && (!own || own === receiver)) return receiver;
      if (typeof token !== 'string') refuse(`An argument of ${method}`, 'a store or token', target);
      fail(
        'UNKNOWN_TOKEN',
        `${method}: \`${own ? own.name() : target}\` does not map to a registered callback. It is removed, or of another dispatcher.`,
      );
    },

    waitFor(receiver) {
      if (receiver.isRunning) {
        const path = [...stack.slice(stack.indexOf(receiver)), receiver].map((step) => step.name());
        fail(
          'CIRCULAR_WAIT',
          `Circular dependency detected while waiting for \`${receiver.token}\` in ${actionName(action)}: ${path.join(' → ')}. Remove a waitFor.`,
        );
      }
      run(receiver, handlerOf(receiver, action));
      if (receiver.failure && receiver.reachedAt === router.startedAt) throw (relayed = receiver.failure)[0];
    },

    dispatch(next) {
      if (router.startedAt) {
        const culprit = stack.length ? stack[stack.length - 1].name() : 'A callback';
        fail(
          'NESTED_DISPATCH',
          `Cannot dispatch in the middle of a dispatch. ${culprit} sent ${actionName(next)} in ${actionName(action)}. Use dispatcher.wait().`,
        );
      }
      const firstError = errors.length;
      const type = routeKey(next);
      if (router.setUp) router.setUp();
      if (suspects) suspects.add(actionName(next));

      // Taken before any user code runs, so that what it adds starts with the next action.
      const typed = listOf(routes.get(type));
      const untyped = listOf(routes.get(EVERY_ACTION));
      const subscribers = hooks.size && !router.replaying && listOf(hooks.get(type));

      const outer = enterAction();
      router.startedAt = actionStart;
      action = next;
      if (!subscribers || !listOf(hooks.get(EVERY_ACTION)).some(intercepts)) {
        if (router.observer) attempt(router.observer.bind(undefined, deliver.bind(undefined, typed, untyped), action));
        else deliver(typed, untyped);
        if (subscribers) subscribers.forEach(queueSubscriber);
      }
      router.startedAt = 0;
      action = relayed = undefined;
      leaveAction(outer);
      finish(firstError);
    },
  };
  return router;
}
