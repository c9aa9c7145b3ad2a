import { actionName, routeKey, type Untyped } from './actions';
import type { Dispatcher } from './Dispatcher';
import { fail, refuse } from './errors';
import { RESOLVE } from './internal';
import {
  actionStart,
  attempt,
  beginAction,
  effects,
  endAction,
  enqueue,
  errors,
  finish,
  runSyncs,
  suspects,
  syncs,
} from './queue';
import { addTo, type Index, type Member, removeFrom, Roster } from './Roster';

export type Callback = (action: Untyped) => unknown;

export interface Hook extends Member {
  callback: Callback;
}

/** A registered callback or store. */
export interface Receiver extends Member {
  order: number;
  token: string;
  name(): string;
  /** Its handlers by type, or one callback for every action. */
  handlers: Map<unknown, Callback> | Callback;
  /** The receivers that always run before it. */
  after: Set<Receiver> | undefined;
  /** The start time of the last action that reached it. */
  reachedAt: number;
  waiting: boolean;
  failure: [error: unknown] | undefined;
}

interface Route extends Hook {
  receiver: Receiver;
}

/** The observation point. It must call `step`, which is a whole action or, with `receiver`, one handler. */
export type Observer = (step: () => void, action: unknown, receiver?: Receiver) => void;

const NONE: never[] = [];

export const handlerOf = ({ handlers }: Receiver, action: Untyped): Callback | undefined =>
  typeof handlers === 'function' ? handlers : handlers.get(routeKey(action?.type));

/** A dispatcher's internals: who hears which action, and in what order. */
export class Router {
  readonly receivers = new Map<string, Receiver>();
  readonly subscribers: Index<Callback, Hook> = new Map();
  readonly interceptors = new Roster<Callback, Hook>();
  /** The receivers now running, outermost first. */
  readonly stack: Receiver[] = [];
  /** Work that must precede the next action: stores that are yet to initialize. */
  readonly setUp: (() => void)[] = [];
  /** When the current action began, or 0 outside a dispatch. */
  startedAt = 0;
  /** While history is replayed, handlers run and nothing that has side effects does. */
  replaying = false;
  observer: Observer | undefined = undefined;
  /** The stores of this dispatcher; see stores/registry.ts. */
  registry: unknown = undefined;

  private readonly byType: Index<Receiver, Route> = new Map();
  private readonly everyAction = new Roster<Receiver, Route>();
  private count = 0;
  private action: Untyped = undefined;
  /** The failure that `waitFor` last passed on to a waiter. It is reported once, for its source. */
  private relayed: Receiver['failure'] = undefined;

  constructor(readonly dispatcher: Dispatcher<Untyped>) {}

  add(handlers: Receiver['handlers'], name?: () => string): Receiver {
    const token = `ID_${++this.count}`;
    const receiver: Receiver = {
      order: this.count,
      token,
      name: name || (() => (handlers as Callback).name || token),
      handlers,
      after: undefined,
      reachedAt: 0,
      waiting: false,
      failure: undefined,
      removed: false,
    };
    const route = (callback: Callback): Route => ({ receiver, callback, removed: false });
    this.receivers.set(token, receiver);
    if (typeof handlers === 'function') this.everyAction.add(receiver, route(handlers));
    else handlers.forEach((handler, type) => addTo(this.byType, type, receiver, route(handler)));
    return receiver;
  }

  remove(receiver: Receiver): void {
    const { handlers } = receiver;
    receiver.removed = true;
    this.receivers.delete(receiver.token);
    if (typeof handlers === 'function') this.everyAction.remove(receiver);
    else handlers.forEach((_, type) => removeFrom(this.byType, type, receiver));
  }

  /** The receiver for a token, a store or a store class. */
  find(target: Untyped, method: string): Receiver {
    const isToken = typeof target === 'string';
    const receiver: Receiver | undefined = isToken
      ? this.receivers.get(target)
      : target?.[RESOLVE]?.(this).feed.receiver;
    if (!isToken && !receiver) refuse(`Each argument of ${method}`, 'a store or a token', target);
    if (!receiver || (!isToken && this.receivers.get(receiver.token) !== receiver)) {
      fail(
        'UNKNOWN_TOKEN',
        `${method}: \`${receiver ? receiver.name() : target}\` does not map to a registered callback. It was removed, or belongs to another dispatcher.`,
      );
    }
    return receiver;
  }

  dispatch(action: Untyped): void {
    if (this.startedAt) {
      const culprit = this.stack[this.stack.length - 1]?.name() ?? 'a callback';
      fail(
        'NESTED_DISPATCH',
        `Cannot dispatch in the middle of a dispatch: ${culprit} sent ${actionName(action)} during ${actionName(this.action)}. Use dispatcher.wait().`,
      );
    }
    const firstError = errors.length;
    const type = routeKey(action?.type);
    if (this.setUp.length) this.setUp.splice(0).forEach(attempt);
    suspects?.add(actionName(action));

    // Taken before any user code runs, so that what it adds starts with the next action.
    const typed = this.byType.get(type)?.list() ?? NONE;
    const untyped = this.everyAction.list();
    const subscribers = this.replaying ? undefined : this.subscribers.get(type)?.list();

    const outer = beginAction();
    this.startedAt = actionStart;
    this.action = action;
    if (this.replaying || !this.intercept(action)) {
      if (this.observer) this.observe(this.deliver.bind(this, typed, untyped));
      else this.deliver(typed, untyped);
      if (subscribers) for (const hook of subscribers) queueSubscriber(hook, action);
    }
    this.startedAt = 0;
    this.action = this.relayed = undefined;
    endAction(outer);
    finish(firstError);
  }

  /** Runs `receiver` now, if this action has not reached it. Throws if it failed, to stop the waiter. */
  waitFor(receiver: Receiver): void {
    const { stack } = this;
    if (receiver.waiting) {
      const path = [...stack.slice(stack.indexOf(receiver)), receiver].map((step) => step.name());
      fail(
        'CIRCULAR_WAIT',
        `Circular dependency detected while waiting for \`${receiver.token}\` in ${actionName(this.action)}: ${path.join(' → ')}. Remove one waitFor.`,
      );
    }
    this.run(receiver, handlerOf(receiver, this.action));
    if (receiver.failure && receiver.reachedAt === this.startedAt) throw (this.relayed = receiver.failure)[0];
  }

  private intercept(action: unknown): boolean {
    for (const { callback, removed } of this.interceptors.list()) {
      try {
        if (!removed && callback(action)) return true;
      } catch (error) {
        errors.push(error);
      }
    }
    return false;
  }

  private observe(step: () => void): void {
    attempt(() => this.observer!(step, this.action));
  }

  /** Merges the two lists by registration order. Plain loops, for the dispatch benchmarks. */
  private deliver(typed: Route[], untyped: Route[]): void {
    for (let t = 0, u = 0; t < typed.length || u < untyped.length;) {
      const isTyped = u === untyped.length || (t < typed.length && typed[t].receiver.order < untyped[u].receiver.order);
      const route = isTyped ? typed[t++] : untyped[u++];
      this.run(route.receiver, route.callback);
    }
    if (syncs.length) runSyncs();
  }

  private run(receiver: Receiver, callback: Callback | undefined): void {
    if (receiver.reachedAt === this.startedAt || receiver.removed) return;
    receiver.reachedAt = this.startedAt;
    receiver.failure = undefined;
    receiver.waiting = true;
    this.stack.push(receiver);
    try {
      if (receiver.after) for (const earlier of receiver.after) this.waitFor(earlier);
      if (callback && !receiver.removed) {
        if (this.observer) this.observer(callback.bind(undefined, this.action), this.action, receiver);
        else callback(this.action);
      }
    } catch (error) {
      receiver.failure = [error];
      if (!this.relayed || this.relayed[0] !== error) errors.push(error);
    }
    this.stack.pop();
    receiver.waiting = false;
  }
}

function queueSubscriber(hook: Hook, action: unknown): void {
  const { callback } = hook;
  enqueue(effects, { run: () => hook.removed || callback(action) });
}
