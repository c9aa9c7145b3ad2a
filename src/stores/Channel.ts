import { actionStart, changes, clock, enqueue, errors, type Job, undoLog } from '../dispatch/queue';
import { listOf, type Member } from '../dispatch/Roster';

/** A cause older than any of a user's listeners, so that only the library's own watchers hear. */
export const WATCHERS_ONLY = 1;

export interface Listener extends Member {
  /** `cause` is when the action behind the change began. */
  hear(changedAt: number, cause: number): void;
}

/**
 * The listeners of one thing that changes: a store, one of its keys, or a derived value.
 * It is a roster, so `removeFrom` works on an index of channels.
 */
export class Channel extends Map<unknown, Listener> implements Job {
  snapshot: Listener[] | undefined = undefined;
  /** The time of the change that listeners are yet to hear of, or 0. */
  due = 0;
  cause = 0;

  /** `version` is the time of the last change, or of the rollback that undid it. */
  constructor(public version: number) {
    super();
  }

  /** Queues the news of a change made just now. */
  announce(isUndoable: boolean, cause = actionStart || clock): void {
    if (isUndoable) undoLog!.push(Object.assign.bind(undefined, this, { due: this.due, cause: this.cause }));
    if (!this.due) enqueue(changes, this, this.size);
    this.due = clock;
    this.cause = cause;
  }

  run(isDropped?: boolean): void {
    const { due } = this;
    this.due = 0;
    if (due && !isDropped) this.hear(due, this.cause);
  }

  hear(changedAt: number, cause: number): void {
    for (const listener of listOf(this)) {
      try {
        if (!listener.removed) listener.hear(changedAt, cause);
      } catch (error) {
        errors.push(error);
      }
    }
  }
}
