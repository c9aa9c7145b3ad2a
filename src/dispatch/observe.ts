import type { Observer, Router } from './Router';

const observersOf = /* @__PURE__ */ new WeakMap<Router, Set<Observer>>();

const nest =
  (outer: Observer, inner: Observer): Observer =>
  (step, action, receiver) =>
    outer(() => inner(step, action, receiver), action, receiver);

/** Adds to a dispatcher's observation point. When the last observer leaves, the point is empty again. */
export function observe(router: Router, observer: Observer): () => void {
  const observers = observersOf.get(router) ?? new Set();
  const install = () => {
    router.observer = observers.size ? [...observers].reduce(nest) : undefined;
  };
  observersOf.set(router, observers.add(observer));
  install();
  return () => {
    observers.delete(observer);
    install();
  };
}

/** Runs `run` with interceptors, subscribers, waits and tasks switched off. */
export function replaying(router: Router, run: () => void): void {
  const outer = router.replaying;
  router.replaying = true;
  try {
    run();
  } finally {
    router.replaying = outer;
  }
}
