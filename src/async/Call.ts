import type { Untyped } from '../dispatch/actions';
import { MillraceError, reportTo } from '../dispatch/errors';
import { INTERNAL } from '../dispatch/internal';
import { onCommit, onRollback } from '../journal/log';
import { isReplay, origin } from '../journal/origin';
import type { Running, Scope } from '../scope/Scope';
import { isServerCopy } from '../scope/ServerCopy';
import type { TaskCall, TaskContext } from './context';
import { deferred } from './deferred';

export type Concurrency = 'every' | 'latest' | 'join' | 'queue';

/** One task's calls in flight in one scope: by key, oldest first. */
export type Lanes = Map<unknown, Set<Call>>;

interface Spec {
  name: string;
  concurrency: Concurrency;
  key: unknown;
  args: unknown[];
  body(context: TaskContext): unknown;
}

const callOf = /* @__PURE__ */ new WeakMap<object, Call>();

export const hasEnded = (promise: TaskCall<unknown>): boolean => callOf.get(promise)?.isOver ?? true;

export function abortError(name: string): MillraceError {
  // Named as fetch names its own, so that the usual check for an abort works.
  return Object.assign(new MillraceError('ABORTED', `${name} was aborted.`), { name: 'AbortError' });
}

/** Replaying history must not repeat its requests, and nor must the copy of a scope that hydration reads. */
export function runsTasks(scope: Scope): boolean {
  return !isReplay(origin) && !isServerCopy(scope.dispatcher[INTERNAL]);
}

/** One call of a task, from its start action to its one ending action. */
export class Call implements Running {
  private readonly outcome = deferred<unknown>();
  private readonly controller = new AbortController();
  private readonly children = new Set<TaskCall<unknown>>();
  private readonly id: number;
  private isAnnounced = false;
  private isRunning = false;
  isOver = false;

  readonly ended = this.outcome.promise.catch(() => {});
  readonly abort = (): void => {
    // A handler that is being replayed has had its effect already.
    if (this.isOver || isReplay(origin)) return;
    const error = abortError(this.spec.name);
    onCommit(() => this.end('CANCEL', {}, () => this.outcome.reject(error), error));
  };
  readonly promise: TaskCall<unknown> = Object.assign(this.outcome.promise, { abort: this.abort });

  private constructor(
    private readonly scope: Scope,
    private readonly lanes: Lanes,
    private readonly spec: Spec,
  ) {
    this.id = ++scope[INTERNAL].calls;
  }

  static place(scope: Scope, lanes: Lanes, spec: Spec): TaskCall<unknown> {
    if (!runsTasks(scope)) return abortedCall(spec.name);
    const lane = lanes.get(spec.key) ?? new Set();
    const [earlier] = lane;
    if (earlier && spec.concurrency === 'join') return earlier.promise;

    const call = new Call(scope, lanes, spec);
    callOf.set(call.promise, call);
    // In the lane before anything is dispatched: a listener may call this task again.
    lanes.set(spec.key, lane.add(call));
    scope[INTERNAL].running.add(call);
    onRollback(() => call.withdraw());
    onCommit(() => {
      if (spec.concurrency === 'latest') for (const other of [...lane]) if (other.id < call.id) other.abort();
      scope.dispatcher.wait(() => {
        call.announce();
        call.runIfDue();
      });
    });
    return call.promise;
  }

  /** The transaction that made this call has rolled back, so it never was. */
  private withdraw(): void {
    this.leaveLane();
    this.scope[INTERNAL].running.delete(this);
    this.outcome.reject(abortError(this.spec.name));
  }

  private leaveLane(): Set<Call> {
    const lane = this.lanes.get(this.spec.key)!;
    this.isOver = true;
    lane.delete(this);
    if (!lane.size) this.lanes.delete(this.spec.key);
    return lane;
  }

  private announce(): void {
    if (this.isAnnounced) return;
    this.isAnnounced = true;
    this.report('START', {});
  }

  private runIfDue(): void {
    if (this.isOver || this.isRunning || !this.isAnnounced) return;
    const [first] = this.lanes.get(this.spec.key)!;
    if (this.spec.concurrency === 'queue' && first !== this) return;
    this.isRunning = true;
    new Promise((resolve) => resolve(this.spec.body(this.context()))).then(
      (result) => this.end('SUCCESS', { result }, () => this.outcome.resolve(result)),
      (error) => this.end('FAILURE', { error }, () => this.outcome.reject(error)),
    );
  }

  private context(): TaskContext {
    const { scope, children } = this;
    const { signal } = this.controller;
    return {
      env: scope.env,
      signal,
      get: (source) => scope.get(source),
      dispatch: (action) => void (signal.aborted || scope.dispatch(action)),
      run: (task, ...args): Untyped => {
        if (signal.aborted) return abortedCall(this.spec.name);
        const child = scope.run(task, ...args) as TaskCall<unknown>;
        const forget = () => children.delete(child);
        // Others may share a joined call, so it is not this one's to abort.
        if (callOf.get(child)?.spec.concurrency !== 'join') children.add(child);
        child.then(forget, forget);
        return child;
      },
    };
  }

  private end(suffix: string, fields: object, settle: () => void, abortReason?: Error): void {
    if (this.isOver) return;
    const { scope, spec } = this;
    const lane = this.leaveLane();
    if (abortReason) {
      this.controller.abort(abortReason);
      for (const child of [...this.children].reverse()) child.abort();
    }
    scope.dispatcher.wait(() => {
      this.announce();
      this.report(suffix, fields);
      scope[INTERNAL].running.delete(this);
      settle();
      const [next] = lane;
      if (spec.concurrency === 'queue') next?.runIfDue();
    });
  }

  /** What a handler or listener throws is no failure of the task, and has no caller to go to. */
  private report(suffix: string, fields: object): void {
    const { scope, spec } = this;
    try {
      scope.dispatcher.dispatch({ type: `${spec.name}_${suffix}`, id: this.id, args: spec.args, ...fields } as Untyped);
    } catch (error) {
      reportTo(scope[INTERNAL].onError, error);
    }
  }
}

function abortedCall(name: string): TaskCall<never> {
  const { promise, reject } = deferred<never>();
  reject(abortError(name));
  return Object.assign(promise, { abort() {} });
}
