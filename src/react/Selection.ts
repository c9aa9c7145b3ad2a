import { clock } from '../dispatch/clock';
import { DEV } from '../dispatch/development';
import type { Router } from '../dispatch/Router';
import { type Box, type Hydrating, type Select, serverView } from '../scope/serverView';
import { warnIfMutated } from '../stores/mutationWarning';
import { lastChange, type Link, readAll, type Sources } from '../stores/source';
import { selectAndCheck } from '../stores/sourceWarning';

export type IsEqual = (a: unknown, b: unknown) => boolean;
export type Deps = readonly unknown[] | null | undefined;

interface Owner {
  commit(selection: Selection, onChange: () => void): () => void;
}

/**
 * A selector's cached result for one set of sources and deps.
 * A render with other sources or deps makes a new one, so a render that React throws away
 * leaves the one on screen as it was.
 */
export class Selection implements Hydrating {
  // Bound, not arrows, which V8 would put in its old generation. The mounting benchmark needs this.
  readonly subscribe: (onChange: () => void) => () => void;
  readonly getSnapshot = this.read.bind(this);
  readonly getServerSnapshot = this.readAsSent.bind(this);
  /** The result that its last render was given. */
  rendered: Box | undefined = undefined;
  private readonly only: Link | false;
  private checkedAt = -1;
  declare private serverBox?: Box;
  declare isUpToDate?: () => boolean;

  constructor(
    owner: Owner,
    readonly router: Router,
    readonly sources: Sources,
    readonly links: readonly Link[],
    readonly deps: Deps,
    public select: Select,
    public isEqual: IsEqual,
    public box: Box | undefined,
  ) {
    this.subscribe = owner.commit.bind(owner, this);
    this.only = links.length === 1 && links[0];
  }

  /** One source is spelled out with no array, for the benchmark where 10,000 rows select from one store. */
  read(): Box {
    const { only, links, select, isEqual, box } = this;
    if (this.checkedAt === clock) return box!;
    if ((only ? only.feed.changedAt(only.key) : lastChange(links)) > this.checkedAt && !this.isUpToDate?.()) {
      const value =
        DEV && process.env.NODE_ENV !== 'production'
          ? selectAndCheck('A selector', links, select)
          : only
            ? select(only.feed.read())
            : select(...readAll(links));
      if (!box || !isEqual(box.value, value)) this.box = { value };
      if (DEV && process.env.NODE_ENV !== 'production') warnIfMutated('A selector', this.box!, value, links, isEqual);
    }
    this.checkedAt = clock;
    return this.box!;
  }

  /** While hydrating, selects from the stores as the server had them. On a server, those are the live ones. */
  private readAsSent(): Box {
    return (this.serverBox ||= serverView?.(this)) || this.read();
  }
}
