import { actionName, routeKey } from './actions';
import { addTo, listOf, type ListsByKey, type Member, removeFrom } from './callbackList';
import { actionStart } from './clock';
import { fail, refuse } from './errors';
import { RESOLVE } from './internal';
import { suspects } from './loopGuard';
import { effects, enqueue, enterAction, finish, leaveAction, runSyncs, syncs } from './queue';
import { type Callback, EVERY_ACTION, handlerOf, type Receiver, type Route } from './Receiver';
import { attempt, errors } from './thrown';

interface Hook extends Member {
  callback: Callback;
}

/** The observation point. It must call `step`, which is a whole action or, with `receiver`, one handler. */
export type Observer = (step: () => void, action: unknown, receiver?: Receiver) => void;

/** A dispatcher's internals: who hears which action, and in what order. */
export interface Router {
  /** The Dispatcher around it; `dispatcherOf` gives it its type. */
  readonly owner: object;
  readonly receivers: Map<string, Receiver>;
  readonly routes: ListsByKey<Route>;
  /** Subscribers by action type, and interceptors under `EVERY_ACTION`. */
  readonly hooks: ListsByKey<Hook>;
  /** How many receivers are running. */
  depth: number;
  /** Work that must precede the next action: stores that are yet to initialize. */
  setUp?: () => void;
  /** When the current action began, or 0 outside a dispatch. */
  startedAt: number;
  /** The current action. */
  action: unknown;
  observer?: Observer;
  /** Stands in for `waitFor` outside a dispatch. Without it, waiting there is an error. */
  waitBetweenActions?: (receiver: Receiver) => void;

  /** Returns its token. */
  add(receiver: Receiver): string;
  remove(receiver: Receiver): void;
  /** The receiver for a token, a store or a store class. */
  find(target: unknown, method: string): Receiver;
  /** Runs `receiver` now, if this action has not reached it. What it throws is collected. */
  run(receiver: Receiver, callback: Callback | undefined): void;
  /** Runs `receiver` now, if this action has not reached it. Throws if it failed, to stop the waiter. */
  waitFor(receiver: Receiver): void;
  /** With `isReplay`, interceptors and subscribers don't hear of it. */
  dispatch(action: unknown, isReplay?: boolean): void;
}

export function createRouter(owner: object): Router {
  const receivers = new Map<string, Receiver>();
  const routes: ListsByKey<Route> = new Map();
  const hooks: ListsByKey<Hook> = new Map();
  let count = 0;
  /** The routes of `EVERY_ACTION`, until a receiver is added or removed. It saves each action a look-up. */
  let everyAction: Route[] | undefined;
  /** The failure that `waitFor` last passed on to a waiter. It is reported once, for its source. */
  let relayed: [error: unknown] | undefined;

  function run(receiver: Receiver, callback: Callback | undefined): void {
    if (receiver.reachedAt === router.startedAt || receiver.removed) return;
    receiver.reachedAt = router.startedAt;
    receiver.depth = ++router.depth;
    try {
      if (receiver.after) receiver.after.forEach(router.waitFor);
      if (callback && !receiver.removed) {
        if (router.observer)
          router.observer(receiver.handle.bind(receiver, callback, router.action), router.action, receiver);
        else receiver.handle(callback, router.action);
      }
    } catch (error) {
      receiver.failedAt = router.startedAt;
      receiver.error = error;
      if (!relayed || relayed[0] !== error) errors.push(error);
    }
    router.depth--;
    receiver.depth = 0;
  }

  /** The names of the running receivers from one depth on, outermost first. */
  function namesFrom(depth: number): string[] {
    const names: string[] = [];
    receivers.forEach((each) => each.depth >= depth && (names[each.depth - depth] = each.name()));
    return names;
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

  const intercepts = ({ callback, removed }: Hook) => !removed && attempt(() => callback(router.action));

  function queueSubscriber(hook: Hook): void {
    const call = hook.callback.bind(undefined, router.action);
    enqueue(effects, { run: (isDropped) => isDropped || hook.removed || call() });
  }

  const router: Router = {
    owner,
    receivers,
    routes,
    hooks,
    depth: 0,
    startedAt: 0,
    action: undefined,
    run,

    add(receiver) {
      everyAction = undefined;
      receiver.order = ++count;
      receivers.set((receiver.token = `ID_${count}`), receiver);
      for (const route of receiver.routes) addTo(routes, route.type, receiver, route);
      return receiver.token;
    },

    remove(receiver) {
      everyAction = undefined;
      receiver.removed = true;
      receivers.delete(receiver.token);
      for (const route of receiver.routes) removeFrom(routes, route.type, receiver);
    },

    find(target, method) {
      const store = typeof target !== 'string' && (target as { [RESOLVE]?(router: Router): { feed: Receiver } });
      const own = store && store[RESOLVE] && store[RESOLVE](router).feed;
      const token = own ? own.token : target;
      const receiver = receivers.get(token as string);
      if (receiver && (!own || own === receiver)) return receiver;
      if (typeof token !== 'string') refuse(`An argument of ${method}`, 'a store or token', target);
      fail('UNKNOWN_TOKEN', `${method}: \`${own ? own.name() : target}\` does not map to a registered callback.`);
    },

    waitFor(receiver) {
      if (receiver.depth) {
        const path = namesFrom(receiver.depth).concat(receiver.name());
        fail(
          'CIRCULAR_WAIT',
          `Circular dependency detected while waiting for \`${receiver.token}\` in ${actionName(router.action)}: ${path.join(' → ')}.`,
        );
      }
      run(receiver, handlerOf(receiver, router.action));
      if (receiver.failedAt === router.startedAt) throw (relayed = [receiver.error])[0];
    },

    dispatch(action, isReplay) {
      if (router.startedAt) {
        const culprit = namesFrom(1).pop() || 'A callback';
        fail(
          'NESTED_DISPATCH',
          `Cannot dispatch in the middle of a dispatch. ${culprit} sent ${actionName(action)} in ${actionName(router.action)}.`,
        );
      }
      const firstError = errors.length;
      const type = routeKey(action);
      if (router.setUp) router.setUp();
      if (suspects) suspects.add(actionName(action));

      // Taken before any user code runs, so that what it adds starts with the next action.
      const typed = listOf(routes, type);
      const untyped = (everyAction ||= listOf(routes, EVERY_ACTION));
      const subscribers = hooks.size && !isReplay && listOf(hooks, type);

      const outer = enterAction();
      router.startedAt = actionStart;
      router.action = action;
      if (!subscribers || !listOf(hooks, EVERY_ACTION).some(intercepts)) {
        if (router.observer) attempt(router.observer.bind(undefined, deliver.bind(undefined, typed, untyped), action));
        else deliver(typed, untyped);
        if (subscribers) subscribers.forEach(queueSubscriber);
      }
      router.startedAt = 0;
      router.action = relayed = undefined;
      leaveAction(outer);
      finish(firstError);
    },
  };
  return router;
}
