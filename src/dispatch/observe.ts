import type { Observer, Router } from './Router';

const observersOf = /* @__PURE__ */ new WeakMap<Router, Observer[]>();

const nest =
  (outer: Observer, inner: Observer): Observer =>
  (step, action, receiver) =>
    outer(() => inner(step, action, receiver), action, receiver);

/** Adds to a dispatcher's observation point. When the last observer leaves, the point is empty again. */
export function observe(router: Router, observer: Observer, goesFirst = false): () => void {
  const install = (observers: Observer[]) => {
    observersOf.set(router, observers);
    router.observer = observers.length ? observers.reduce(nest) : undefined;
  };
  const others = () => (observersOf.get(router) ?? []).filter((other) => other !== observer);
  install(goesFirst ? [observer, ...others()] : [...others(), observer]);
  return () => install(others());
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
