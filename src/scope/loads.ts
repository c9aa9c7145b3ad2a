/** What stores held before they loaded saved state, and whether a hydrating view may be shown that again. */
import { clock } from '../dispatch/clock';
import { EVERY_ACTION } from '../dispatch/Receiver';
import { copy } from '../stores/plain';
import type { Registry } from '../stores/registry';
import type { StoreCore } from '../stores/StoreCore';
import { sentFor } from './asOnServer';
import { takesRows } from './merge';

interface Load {
  /** The store's state before its first load. */
  readonly before: unknown;
  /** When its latest load began. */
  at: number;
  /** Whether the app used the store after that, and before hydration began. Until then it is unset. */
  wasUsedAtBoot?: boolean;
}

export const loads = /* @__PURE__ */ new WeakMap<StoreCore, Load>();

/** Call it before a store is given saved state, or just after if it `wasBlank`, as in its first `initialize`. */
export function noteLoad(core: StoreCore, wasBlank?: boolean): void {
  if (typeof document === 'undefined') return;
  try {
    if (loads.has(core)) loads.get(core)!.at = clock;
    else loads.set(core, { before: wasBlank ? undefined : copy(core.wholeState()), at: clock });
  } catch {
    // It has no state to give before its load, so no server has rendered it.
  }
}

/** A handler counts even if it changed nothing, for it might have without the load. */
function wasUsedSinceLoad(core: StoreCore): boolean {
  const at = loads.get(core)?.at ?? 0;
  if (core.reachedAt > at && core.routes[0]?.type !== EVERY_ACTION) return true;
  return core.lastChange > at && !['storage', 'server', 'reset'].includes(core.lastOrigin);
}

function noteHydration(registry: Registry): void {
  for (const core of registry.cores) {
    const load = loads.get(core);
    // A backlog's actions came before the load, so the state from before it has them.
    if (load) load.wasUsedAtBoot ??= core.lastOrigin !== 'backlog' && wasUsedSinceLoad(core);
  }
}

/** Whether a hydrating view may take a store back to before the loads. If not, it reads the store as it is. */
export function mayGoBack(core: StoreCore): boolean {
  const load = loads.get(core);
  if (load && load.wasUsedAtBoot === undefined) noteHydration(core.registry);
  // The server is taken to have booted the same way, and going back would drop that too.
  if (load?.wasUsedAtBoot && sentFor(core) === undefined) return false;
  // A ReduceStore's state and a table's rows are put back exactly. Any other store's `rehydrate` may clear
  // what its `dehydrate` leaves out, so it must have gained nothing since a load last did that.
  return !core.hasProtocol() || core.state !== undefined || takesRows(core) || !wasUsedSinceLoad(core);
}
