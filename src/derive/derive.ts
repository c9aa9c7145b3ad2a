import { dispatcher } from '../dispatch/Dispatcher';
import { expectFunction } from '../dispatch/errors';
import { INTERNAL, RESOLVE } from '../dispatch/internal';
import type { Router } from '../dispatch/Router';
import { Computation, type Compute, type Usage } from './Computation';
import { DerivedSource } from './DerivedSource';
import { registryOf } from '../stores/registry';
import { expectSources, type Link, resolve, sameLinks, type Sources, type ValuesOf } from '../stores/source';
import type { Listenable } from '../stores/Store';

/** A cached value computed from sources, and a source itself. */
export interface Derived<Value> extends Listenable<Value> {
  /** The current value. If computing it threw, this throws the same error. */
  get(): Value;
}

interface Resolved {
  computation: Computation;
  /** How many of the router's stores had been destroyed when it was resolved. */
  destroyed: number;
}

/** One definition, and its computation for each scope. */
class Definition<Value> extends DerivedSource<Value> {
  declare readonly [INTERNAL]: Usage;
  /** On the singleton. It is kept apart from the others, since every `get` needs it. */
  private shared: Resolved | undefined = undefined;
  private byRouter: WeakMap<Router, Resolved> | undefined = undefined;

  constructor(
    private readonly sources: Sources,
    private readonly compute: Compute,
    private readonly isEqual: (a: unknown, b: unknown) => boolean,
  ) {
    super(sources);
    this[INTERNAL] = { watched: 0 };
  }

  [RESOLVE](asker: Router): Link<Value> {
    const router = this.isScoped || registryOf(asker).substitute ? asker : dispatcher[INTERNAL];
    let known = router === dispatcher[INTERNAL] ? this.shared : this.byRouter?.get(router);
    // A class stands for a new instance once the old one is destroyed.
    if (!known || known.destroyed !== registryOf(router).destroyed) known = this.resolveIn(router, known);
    return known.computation.link as Link<Value>;
  }

  private resolveIn(router: Router, old: Resolved | undefined): Resolved {
    const { destroyed } = registryOf(router);
    const links = resolve(this.sources, router);
    const kept = old && sameLinks(old.computation.links, links) && old.computation;
    const resolved = {
      computation: kept || new Computation(links, this.compute, this.isEqual, this[INTERNAL]),
      destroyed,
    };
    if (router === dispatcher[INTERNAL]) this.shared = resolved;
    else (this.byRouter ||= new WeakMap()).set(router, resolved);
    return resolved;
  }
}

/**
 * A value computed from sources: lazy, cached until one changes, and silent when its result is equal.
 *
 * @example
 * const openCount = derive([todos], (store) => store.all().filter((todo) => !todo.done).length);
 */
export function derive<const S extends Sources, Value>(
  sources: S,
  compute: (...values: ValuesOf<S>) => Value,
  isEqual: (a: NoInfer<Value>, b: NoInfer<Value>) => boolean = Object.is,
): Derived<Value> {
  expectSources(sources);
  expectFunction(compute, 'The function of a derived value');
  expectFunction(isEqual, 'isEqual');
  return new Definition([...sources], compute as Compute, isEqual as (a: unknown, b: unknown) => boolean);
}
