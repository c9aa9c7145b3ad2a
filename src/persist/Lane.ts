import type { Untyped } from '../dispatch/actions';

/** Work on a storage. It yields what a storage method returned, and is resumed with the outcome. */
export type Steps<Result = void> = Generator<unknown, Result, Untyped>;

/**
 * Runs one piece of storage work at a time, so that async writes never land out of order. On a
 * synchronous storage the work is done before `run` returns, as loading and a closing page need.
 */
export class Lane {
  private readonly waiting: (() => void)[] = [];
  private isBusy = false;
  private isStarting = false;

  get isIdle(): boolean {
    return !this.isBusy;
  }

  /** The promise raises no unhandled rejection. */
  run(steps: Steps): Promise<void> {
    const done = new Promise<void>((resolve, reject) => {
      const resume = (method: 'next' | 'throw', input?: unknown): void => {
        try {
          let step = steps[method](input);
          while (!step.done && typeof (step.value as Untyped)?.then !== 'function') step = steps.next(step.value);
          if (!step.done) {
            return void Promise.resolve(step.value).then(
              (value) => resume('next', value),
              (error) => resume('throw', error),
            );
          }
          resolve();
        } catch (error) {
          reject(error);
        }
        this.isBusy = false;
        this.startNext();
      };
      this.waiting.push(() => resume('next'));
    });
    done.catch(() => {});
    this.startNext();
    return done;
  }

  /** A loop, so that a long line of work that ends at once costs no stack. */
  private startNext(): void {
    if (this.isStarting) return;
    this.isStarting = true;
    while (!this.isBusy && this.waiting.length) {
      this.isBusy = true;
      this.waiting.shift()!();
    }
    this.isStarting = false;
  }
}

export function* waitFor(work: Promise<void>): Steps {
  yield work;
}

/** When all have ended, it resolves, or rejects with the first failure. It raises no unhandled rejection. */
export function waitForAll(work: Promise<void>[]): Promise<void> {
  const done = Promise.all(work.map((each) => each.catch(() => {})))
    .then(() => Promise.all(work))
    .then(() => {});
  done.catch(() => {});
  return done;
}

/** The last saves of savers that have stopped. The next saver of that key reads only after them. */
const unfinished = /* @__PURE__ */ new WeakMap<object, Map<string, Promise<void>>>();

export const unfinishedSave = (storage: object, key: string) => unfinished.get(storage)?.get(key);

export function noteUnfinishedSave(storage: object, key: string, save: Promise<void>): void {
  const byKey = unfinished.get(storage) ?? new Map<string, Promise<void>>();
  const forget = () => void (byKey.get(key) === ended && byKey.delete(key));
  const ended: Promise<void> = save.then(forget, forget);
  unfinished.set(storage, byKey.set(key, ended));
}
