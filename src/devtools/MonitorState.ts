import { fail } from '../dispatch/errors';
import type { Router } from '../dispatch/Router';
import { transaction } from '../dispatch/transaction';
import { copy, hasOwn, isPlainObject, setOwn } from '../stores/plain';
import { restore } from '../stores/restore';
import type { StoreCore } from '../stores/StoreCore';
import type { TaggedJson } from './TaggedJson';
import { storesByName, travel } from './target';

/** All the stores of a dispatcher as the one state that the monitor shows, and back. */
export class MonitorState {
  /** So that an action costs only the stores that it changed. */
  private readonly encoded = new WeakMap<StoreCore, { version: number; json: unknown; refs: string[] }>();
  /** Each store's state when it was first seen. */
  private readonly first = new WeakMap<StoreCore, unknown>();

  constructor(
    private readonly router: Router,
    private readonly codec: TaggedJson,
  ) {}

  capture(): object {
    const state = {};
    const refs: string[] = [];
    storesByName(this.router).forEach((core, name) => {
      const { version } = core;
      let known = this.encoded.get(core);
      if (known?.version !== version) {
        const used: string[] = [];
        known = { version, json: this.codec.encode(this.read(core), used), refs: used };
        this.encoded.set(core, known);
      }
      setOwn(state, name, known.json);
      for (const ref of known.refs) refs.push(ref);
    });
    this.codec.age(refs);
    return state;
  }

  /** Goes to a state from the monitor. A store that had not joined by then goes to its first state. */
  goTo(json: unknown): void {
    if (!isPlainObject(json)) fail('BAD_STATE', 'The state is not an object of stores by name.');
    const names = Object.keys(json);
    const stores = storesByName(this.router);
    if (names.length && !names.some((name) => stores.has(name)))
      fail('BAD_STATE', 'The state names none of these stores.');
    const states: [StoreCore, unknown][] = [];
    stores.forEach((core, name) => {
      if (!core.hasProtocol()) return;
      if (hasOwn(json, name)) states.push([core, this.codec.decode(json[name])]);
      else if (this.first.has(core)) states.push([core, copy(this.first.get(core))]);
    });
    travel(this.router, () => transaction(() => restore(states, 'tool')));
  }

  private read(core: StoreCore): unknown {
    try {
      if (!core.hasProtocol()) return core.store.__getLocalVars();
      const state = core.store.dehydrate!();
      if (!this.first.has(core)) this.first.set(core, copy(state));
      return state;
    } catch (error) {
      return error;
    }
  }
}
