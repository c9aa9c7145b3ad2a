import { actionStart, changes, clock, enqueue, errors, type Job, undoLog } from '../dispatch/queue';
import { type Member, Roster } from '../dispatch/Roster';

export interface Listener {
  callback: () => void;
  /** When it was last called. It is not called for an older change, however many sources it has. */
  heardAt: number;
}

interface Subscription extends Member {
  listener: Listener;
  /** It does not hear of an action that began by this time. */
  since: number;
}

/** When the action that listeners are now hearing of began. */
export let announcedCause = 0;

/** The listeners of one thing that changes: a store, one of its keys, or a derived value. */
export class Channel extends Roster<Listener, Subscription> implements Job {
  /** The time of the last change, or of the rollback that undid it. */
  version = 0;
  /** The time of the change that listeners are yet to hear of, or 0. */
  due = 0;
  cause = 0;

  listen(listener: Listener, since: number): void {
    this.add(listener, { listener, since, removed: false });
  }

  /** Queues the news of a change made just now. */
  announce(isUndoable: boolean, audience = this.members.size): void {
    if (!audience) return;
    if (isUndoable) this.rememberNews();
    if (!this.due) enqueue(changes, this, audience);
    this.due = clock;
    this.cause = actionStart || clock;
  }

  run(): void {
    const { due } = this;
    this.due = 0;
    if (due) this.notify(due, this.cause);
  }

  drop(): void {
    this.due = 0;
  }

  notify(changedAt: number, cause: number): void {
    for (const { listener, since, removed } of this.list()) {
      if (removed || since >= cause || listener.heardAt >= changedAt) continue;
      const { callback } = listener;
      listener.heardAt = clock;
      announcedCause = cause;
      try {
        callback();
      } catch (error) {
        errors.push(error);
      }
    }
  }

  private rememberNews(): void {
    const { due, cause } = this;
    undoLog!.push(() => {
      this.due = due;
      this.cause = cause;
    });
  }
}

/** Stands for a change with no key: it reaches the listeners of every key. */
export class KeyChannels extends Channel {
  readonly byKey = new Map<unknown, Channel>();

  override notify(changedAt: number, cause: number): void {
    for (const channel of [...this.byKey.values()]) channel.notify(changedAt, cause);
  }
}
