import { clock } from '../dispatch/clock';
import { DEV } from '../dispatch/development';
import type { Router } from '../dispatch/Router';
import { lastChange, type Link, readAll, resolve, type Sources } from '../stores/source';
import { serverCopyOf } from '../scope/ServerCopy';
import { warnIfMutated } from './mutationWarning';

export type Select = (...values: unknown[]) => unknown;
export type IsEqual = (a: unknown, b: unknown) => boolean;

/** React renders when the box is new, so that a value mutated in place can cause a render too. */
export interface Box {
  value: unknown;
}

/**
 * A selector's cached result for one set of sources and deps.
 * A render with other sources or deps makes a new one, so a render that React throws away
 * leaves the one on screen as it was.
 */
export class Selection {
  // Bound, not arrows, which V8 would put in its old generation. The mounting benchmark needs this.
  readonly getSnapshot = this.read.bind(this);
  readonly getServerSnapshot = this.readAsSent.bind(this);
  private readonly only: Link | false;
  private checkedAt = -1;
  private serverBox: Box | undefined = undefined;

  constructor(
    readonly router: Router,
    private readonly sources: Sources,
    readonly links: readonly Link[],
    readonly subscribe: (onChange: () => void) => () => void,
    readonly deps: readonly unknown[] | null | undefined,
    public select: Select,
    public isEqual: IsEqual,
    public box: Box | undefined,
  ) {
    this.only = links.length === 1 && links[0];
  }

  /** One source is spelled out with no array, for the benchmark where 10,000 rows select from one store. */
  read(): Box {
    const { only, select, isEqual, box } = this;
    if (this.checkedAt === clock) return box!;
    if ((only ? only.feed.changedAt(only.key) : lastChange(this.links)) > this.checkedAt) {
      const value = only ? select(only.feed.read()) : select(...readAll(this.links));
      if (!box || !isEqual(box.value, value)) this.box = { value };
      if (DEV && process.env.NODE_ENV !== 'production') warnIfMutated(this.box!, value, this.links);
    }
    this.checkedAt = clock;
    return this.box!;
  }

  /** While hydrating, selects from the stores as the server sent them. On a server, those are the live ones. */
  private readAsSent(): Box {
    const serverCopy = serverCopyOf(this.router);
    if (!serverCopy) return this.read();
    const { select } = this;
    this.serverBox ||= { value: select(...readAll(resolve(this.sources, serverCopy))) };
    // If the live result turns out equal, hydration needs no second render.
    this.box ||= this.serverBox;
    return this.serverBox;
  }
}
