import { actionName } from '../dispatch/actions';
import { observe } from '../dispatch/observe';
import { changes, enqueue } from '../dispatch/queue';
import { hasFailed, type Receiver } from '../dispatch/Receiver';
import { onRollback } from '../journal/log';
import { origin } from '../journal/origin';
import { registryOf } from '../stores/registry';
import { type Computation, recomputeWatchers } from '../derive/Computation';
import { routerOfTarget, type Target } from './target';

interface Entry {
  action: unknown;
  title: string;
  lines: string[];
  recomputed: string[];
}

const since = (start: number) => `${(performance.now() - start).toFixed(2)} ms`;

/**
 * Logs each action: the stores that ran and how long they took, those that changed, and the
 * derived values that were recomputed. Returns the way to stop.
 */
export function logActions(target: Target): () => void {
  const router = routerOfTarget(target);
  const registry = registryOf(router);
  /** The latest action that is not printed yet. What is recomputed now is put down to it. */
  let open: Entry | undefined;
  let ran = new Map<Receiver, string>();

  function onRecompute(computation: Computation): void {
    if ([...computation.stores].some((core) => core.router === router)) open?.recomputed.push(computation.name());
  }

  function print(entry: Entry): void {
    if (open === entry) open = undefined;
    const { title, lines, recomputed, action } = entry;
    if (recomputed.length) lines.push(`recomputed: ${recomputed.join(', ')}`);
    // Through %s, so that a % in a name is not taken for a format.
    console.log('%s\n', [title, ...lines].join('\n  '), action);
  }

  function describe(): string[] {
    const stores = new Set<Receiver>(registry.cores);
    const changed = new Set<Receiver>([...registry.cores].filter((core) => core.hasChanged()));
    return [...new Set([...ran.keys(), ...changed])].map((receiver) => {
      const outcome = !stores.has(receiver) ? 'ran' : changed.has(receiver) ? 'changed' : 'no change';
      const hasThrown = hasFailed(receiver) && ran.has(receiver);
      return `${receiver.name()}: ${hasThrown ? 'threw' : outcome} (${ran.get(receiver) ?? 'no handler'})`;
    });
  }

  recomputeWatchers.push(onRecompute);
  const stopObserving = observe(router, (step, action, receiver) => {
    if (origin === 'tool') return step();
    const start = performance.now();
    if (receiver) {
      try {
        return step();
      } finally {
        ran.set(receiver, since(start));
      }
    }
    const entry: Entry = (open = { action, title: '', lines: [], recomputed: [] });
    ran = new Map();
    step();
    entry.title = `[millrace] ${actionName(action)} (${since(start)})`;
    entry.lines = describe();
    onRollback(() => (entry.title += ', rolled back'));
    // Behind this action's listeners, which are what recomputes derived values.
    enqueue(changes, { cause: Infinity, run: () => print(entry) });
  });

  return () => {
    if (recomputeWatchers.includes(onRecompute)) recomputeWatchers.splice(recomputeWatchers.indexOf(onRecompute), 1);
    stopObserving();
  };
}
