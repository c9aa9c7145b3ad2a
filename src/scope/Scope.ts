import type { Action, Untyped } from '../dispatch/actions';
import { DEV } from '../dispatch/development';
import { Dispatcher, dispatcher as singleton, dispatcherOf } from '../dispatch/Dispatcher';
import { expectFunction, fail, refuse } from '../dispatch/errors';
import { INTERNAL } from '../dispatch/internal';
import { batch } from '../dispatch/queue';
import type { Router } from '../dispatch/Router';
import { attempt } from '../dispatch/thrown';
import { onCommit, onRollback } from '../journal/log';
import { isReplay, origin } from '../journal/origin';
import { destroy } from '../stores/lifecycle';
import { instanceOf, registryOf } from '../stores/registry';
import { withConfirmedState } from '../stores/StoreList';
import { expectSources, resolve, type Source, type StoreClass, type ValueOf } from '../stores/source';
import { warnOnUse } from './disposedWarning';
import { Hydration, type RehydrateOptions, type ScopeState } from './Hydration';
import { runReset } from './reset';
import { noteDisposed, noteScope } from './serverMistakes';

/**
 * What differs by request, such as an API client and the user. Augment it to type `env` everywhere.
 *
 * @example
 * declare module 'millrace' {
 *   interface Env { api: Api }
 * }
 */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type -- users fill it
export interface Env {}

/** {@link Env} once it is augmented; until then, anything. */
export type ScopeEnv = [keyof Env] extends [never] ? Untyped : Env;

/** What {@link createScope} takes. */
export interface ScopeOptions {
  /** Built at once, so that they hear every action. */
  stores?: readonly StoreClass[];
  /** Passed to tasks and resources. */
  env?: ScopeEnv;
  /** What another scope's `dehydrate()` returned. */
  state?: ScopeState;
  /** Told of an error that has no caller to go to, such as one from a task's success handler. Default: `console.error`. */
  onError?: (error: unknown) => void;
}

/** A task call that has not ended. */
export interface Running {
  abort(): void;
  /** Resolves once its ending action is dispatched. */
  ended: Promise<unknown>;
}

export interface ScopeCore {
  readonly running: Set<Running>;
  calls: number;
  isDisposed: boolean;
  onError?: (error: unknown) => void;
  hydration?: Hydration;
}

/** A task, as a scope sees it. */
export interface Runnable<Args extends unknown[], Call> {
  [INTERNAL](scope: Scope, args: Args): Call;
}

export function expectLive(scope: Scope): void {
  if (scope[INTERNAL].isDisposed) fail('DISPOSED', 'This scope is disposed. Create a new one, or dispose of it later.');
}

function dispatchIn(scope: Scope, action: Action): void {
  expectLive(scope);
  scope.dispatcher.dispatch(action);
}

export function hydrationOf(scope: Scope): Hydration {
  expectLive(scope);
  return (scope[INTERNAL].hydration ||= new Hydration(scope.dispatcher[INTERNAL], () => {
    const copy = scopeOf(new Dispatcher());
    copy.env = scope.env;
    return hydrationOf(copy);
  }));
}

/** A subscriber to a cancel action may start a task, whose own cancel may start another. */
const MAX_ABORT_ROUNDS = 10;

function abortAll({ running }: ScopeCore, rounds = 1): void {
  // Newest first, so that aborting a call doesn't start the one queued behind it.
  while (rounds--) for (const call of [...running].reverse()) attempt(call.abort);
}

async function resetNow(scope: Scope): Promise<void> {
  const core = scope[INTERNAL];
  const results: unknown[] = [];
  const stopWork = () => {
    abortAll(core, MAX_ABORT_ROUNDS);
    core.hydration?.forget();
  };
  try {
    if (!core.isDisposed) batch(() => runReset(scope.dispatcher[INTERNAL], stopWork, results));
  } catch (error) {
    results.unshift(Promise.reject(error));
  }
  // One step that fails must not end the wait for the others.
  await Promise.all(results.map((result) => Promise.resolve(result).catch(() => {})));
  await Promise.all(results);
}

/** Modules still hold the stores of `defaultScope`, and nothing else would tell them that those are dead. */
function destroyAndWatch({ dispatcher }: Scope): void {
  const cores = dispatcher === singleton ? [...registryOf(dispatcher[INTERNAL]).cores] : [];
  noteDisposed(dispatcher[INTERNAL]);
  attempt(() => destroy(dispatcher));
  cores.forEach(warnOnUse);
}

/** A dispatcher with its own store instances: one for each request, test or story. */
export class Scope {
  declare readonly [INTERNAL]: ScopeCore;
  /** What tasks and resources are passed as `env`. */
  env: ScopeEnv = {} as ScopeEnv;

  constructor(
    /** The dispatcher that its stores are built with. */
    readonly dispatcher: Dispatcher,
  ) {
    this[INTERNAL] = { running: new Set(), calls: 0, isDisposed: false };
    registryOf(dispatcher[INTERNAL]).expectLive = expectLive.bind(undefined, this);
  }

  /** Dispatches on this scope's dispatcher. It may be passed around on its own. */
  readonly dispatch: (action: Action) => void = dispatchIn.bind(undefined, this);

  /** This scope's instance of a class, built on first use; or the value of a derived value in this scope. */
  get<S extends Source | StoreClass>(source: S): ValueOf<S> {
    expectLive(this);
    return resolve([source], this.dispatcher[INTERNAL])[0].feed.read() as ValueOf<S>;
  }

  /** Calls a task in this scope. */
  run<Args extends unknown[], Call>(task: Runnable<Args, Call>, ...args: NoInfer<Args>): Call {
    if (typeof task?.[INTERNAL] !== 'function') refuse('The first argument of run', 'a task', task);
    return task[INTERNAL](this, args);
  }

  /** Resolves once this scope's tasks have ended, and any that they started. It never rejects. */
  async settled(): Promise<void> {
    const { running } = this[INTERNAL];
    do {
      await Promise.all([...running].map((call) => call.ended));
    } while (running.size);
  }

  /** The state of the stores that changed or were rehydrated, by `displayName`. */
  dehydrate(): ScopeState {
    return withConfirmedState(registryOf(this.dispatcher[INTERNAL]), () => hydrationOf(this).dehydrate());
  }

  /** Gives state to the stores that are built, and keeps it for those built later. */
  rehydrate(state: ScopeState, options?: RehydrateOptions): void {
    hydrationOf(this).rehydrate(state, options?.merge ? 'merge' : 'replace');
  }

  /**
   * Forgets everything, for a logout or between tests. At once, it aborts the tasks, empties the resources and
   * returns the stores to their defaults; they go on working. It resolves when what they saved is deleted.
   */
  reset(): Promise<void> {
    expectLive(this);
    // A handler that is being replayed has had its effect already.
    if (isReplay(origin)) return Promise.resolve();
    return new Promise((resolve) => {
      // Aborts and deletions can't be taken back, so a transaction's reset waits for the commit.
      onRollback(resolve);
      onCommit(() => this.dispatcher.wait(() => resolve(resetNow(this))));
    });
  }

  /** Aborts its tasks and destroys its stores. Any later use is an error, except of `defaultScope`. */
  dispose(): void {
    const core = this[INTERNAL];
    this.dispatcher.wait(() => {
      if (core.isDisposed) return;
      batch(() => {
        abortAll(core);
        core.isDisposed = this.dispatcher !== singleton;
        abortAll(core);
        core.hydration?.stop();
        core.hydration = undefined;
        if (DEV && process.env.NODE_ENV !== 'production') destroyAndWatch(this);
        else destroy(this.dispatcher);
      });
    });
  }
}

/** A scope hangs on its router under this key, so that the two are collected together. */
const SCOPE = /* @__PURE__ */ Symbol();

export function scopeOfRouter(router: Router & { [SCOPE]?: Scope }): Scope {
  return (router[SCOPE] ||= new Scope(dispatcherOf(router)));
}

export const scopeOf = (dispatcher: Dispatcher<Untyped>): Scope => scopeOfRouter(dispatcher[INTERNAL]);

/** The scope around the singleton dispatcher. Hooks use it where there is no `ScopeProvider`. */
export const defaultScope: Scope = /* @__PURE__ */ scopeOf(singleton);

/**
 * Makes a scope: a new dispatcher, and its own instance of each store class.
 *
 * @example
 * const scope = createScope({ stores: [MessageStore], env: { api } });
 * await scope.run(loadMessages);
 * const state = serialize(scope.dehydrate());
 */
export function createScope({ stores = [], env, state, onError }: ScopeOptions = {}): Scope {
  expectSources(stores);
  for (const Class of stores) expectFunction(Class, 'Each store class of a scope');
  const scope = scopeOf(new Dispatcher());
  if (DEV && process.env.NODE_ENV !== 'production') noteScope(scope.dispatcher[INTERNAL]);
  if (env !== undefined) scope.env = env;
  if (onError !== undefined) {
    expectFunction(onError, 'onError');
    scope[INTERNAL].onError = onError;
  }
  try {
    if (state !== undefined) scope.rehydrate(state);
    for (const Class of stores) instanceOf(scope.dispatcher[INTERNAL], Class);
  } catch (error) {
    scope.dispose();
    throw error;
  }
  return scope;
}
