import { RESOLVE } from '../dispatch/internal';
import type { Router } from '../dispatch/Router';
import { addListener, type Link, type Source } from './source';
import type { StoreCore } from './StoreCore';

/** One key of a store. The store holds nothing for it until it has a listener. */
export class KeySource<Instance> implements Source<Instance>, Link<Instance> {
  constructor(
    readonly feed: StoreCore<Instance>,
    readonly key: unknown,
  ) {}

  [RESOLVE](router: Router): Link<Instance> {
    if (router === this.feed.router) return this;
    return { feed: this.feed.store[RESOLVE](router).feed as StoreCore<Instance>, key: this.key };
  }

  addChangeListener(listener: () => void): () => void {
    return addListener(this, listener);
  }

  removeChangeListener(listener: () => void): void {
    this.feed.unlisten(listener, this.key);
  }
}
