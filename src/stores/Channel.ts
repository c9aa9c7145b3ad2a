import { CallbackList, type Member } from '../dispatch/callbackList';
import { actionStart, clock } from '../dispatch/clock';
import { changes, enqueue, type Job } from '../dispatch/queue';
import { errors } from '../dispatch/thrown';
import { canRollBack, onRollback } from '../journal/log';

/** A cause older than any of a user's listeners, so that only the library's own watchers hear. */
export const WATCHERS_ONLY = 1;

export interface Listener extends Member {
  /** `cause` is when the action behind the change began. */
  hear(changedAt: number, cause: number): void;
}

/** Call it as a view reads its stores. `flushSync` can show a transaction's changes, and a rollback tells no listener. */
export function hearOfRollback(view: { hear(): void }): void {
  if (canRollBack()) onRollback(enqueue.bind(undefined, changes, { run: view.hear.bind(view) }));
}

/** The listeners of one thing that changes: a store, one of its keys, or a derived value. */
export class Channel extends CallbackList<Listener> implements Job {
  /** The time of the change that listeners are yet to hear of, or 0. */
  due = 0;
  cause = 0;

  /** `version` is the time of the last change, or of the rollback that undid it. */
  constructor(public version: number) {
    super();
  }

  /** Queues the news of a change made just now. If `isUndoable`, a rollback takes the news back. */
  announce(isUndoable: boolean, cause = actionStart || clock): void {
    if (isUndoable) onRollback(this.setNews.bind(this, this.due, this.cause));
    if (!this.due) enqueue(changes, this, this.members.size);
    this.setNews(clock, cause);
  }

  run(isDropped?: boolean): void {
    const { due } = this;
    this.due = 0;
    if (due && !isDropped) this.hear(due, this.cause);
  }

  hear(changedAt: number, cause: number): void {
    const listeners = this.snapshot();
    // An index, since the dispatch benchmarks need this small enough to be inlined.
    for (let i = 0; i < listeners.length; i++) {
      const listener = listeners[i];
      try {
        if (!listener.removed) listener.hear(changedAt, cause);
      } catch (error) {
        errors.push(error);
      }
    }
  }

  private setNews(due: number, cause: number): void {
    this.due = due;
    this.cause = cause;
  }
}
