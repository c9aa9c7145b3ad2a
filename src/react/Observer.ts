import type { Router } from '../dispatch/Router';
import type { Listener } from '../stores/Channel';
import { sameItems } from '../stores/plain';
import { type Link, resolve, sameLinks, type Sources, watch } from '../stores/source';
import { type Box, type IsEqual, type Select, Selection } from './Selection';

type Deps = readonly unknown[] | null | undefined;

const hasLinks = (selection: Selection | undefined, router: Router, links: readonly Link[]): selection is Selection =>
  !!selection && selection.router === router && sameLinks(selection.links, links);

/** The one selector observer, under every hook and wrapper: one for each use, as long as its component lives. */
export class Observer implements Listener {
  removed = false;
  /** What is on screen. */
  private committed: Selection | undefined = undefined;
  private shown: Box | undefined = undefined;
  /** What was last rendered, which React may yet throw away. */
  private latest: Selection | undefined = undefined;
  private onChange: (() => void) | undefined = undefined;

  /** The selection for one render: an earlier one if its sources and deps are the same. */
  render(router: Router, sources: Sources, select: Select, deps: Deps, isEqual: IsEqual): Selection {
    const links = resolve(sources, router);
    for (const old of [this.committed, this.latest]) {
      if (deps && hasLinks(old, router, links) && old.deps && sameItems(old.deps, deps)) return old;
    }
    const before = this.committed || this.latest;
    const box = before && before.box;
    const subscribe = hasLinks(before, router, links) ? before.subscribe : this.subscribe.bind(this, links);
    return (this.latest = new Selection(router, sources, links, subscribe, deps, select, isEqual, box));
  }

  commit(selection: Selection, shown: Box, select: Select, isEqual: IsEqual): void {
    this.committed = selection;
    this.shown = shown;
    selection.select = select;
    selection.isEqual = isEqual;
  }

  /** Asks the selector here, as React's own check costs more in the benchmark of 10,000 rows on one store. */
  hear(): void {
    try {
      if (this.committed!.read() === this.shown) return;
    } catch {
      // React meets the error again as it renders, unless the parent removes this component first.
    }
    this.onChange!();
  }

  private subscribe(links: readonly Link[], onChange: () => void): () => void {
    this.onChange = onChange;
    return watch(links, this);
  }
}
