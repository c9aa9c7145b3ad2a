import { reportTo } from './errors';
import { batch, changes, enqueue, hold, type Job } from './queue';

/**
 * Runs `run` in what may be a React render, where no listener may run: it would update another component.
 * Listeners hear of its changes in a microtask, or when the returned function is called if that is sooner.
 */
export function deferListeners(run: () => void, onError?: (error: unknown) => void): () => void {
  let deferred: Job[] = [];
  const release = () => {
    try {
      if (deferred.length) hold(() => deferred.splice(0).forEach((job) => enqueue(changes, job)));
    } catch (error) {
      reportTo(onError, error);
    }
  };
  batch(() => {
    const start = changes.length;
    try {
      // A batch of its own, whose end runs the waits and subscribers, so that their changes are deferred too.
      batch(run);
    } finally {
      deferred = changes.splice(start);
      if (deferred.length) void Promise.resolve().then(release);
    }
  });
  return release;
}
