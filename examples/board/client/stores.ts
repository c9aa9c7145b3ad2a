import { createIndex, type Dispatcher, dispatcher, EntityStore, HistoryStore, persist, ReduceStore } from 'millrace';
import type { Change, Cursor, Member, Settings, Ticket } from '../shared/model';
import { type Editing, save } from './actions';
import { type Filter, matches, NO_FILTER } from './filter';

/** Every ticket. It has no code for rolling back, rebasing, undoing or saving. */
class TicketStore extends EntityStore<Ticket> {
  static displayName = 'TicketStore';

  constructor(dispatcher: Dispatcher) {
    super(dispatcher, {
      [save.start]: ({ args: [change] }) => this.#apply(change),
      [save.success]: ({ result }) => this.#apply(result),
      TICKET_PUSHED: ({ change }) => this.#apply(change),
      TICKETS_OUTDATED: () => this.clear(),
    });
  }

  #apply(change: Change) {
    if (change.kind === 'put') this.set(change.id, change.ticket);
    else if (change.kind === 'delete') this.delete(change.id);
    else if (this.has(change.id)) this.merge(change.id, change.fields);
  }
}

export const tickets = new TicketStore(dispatcher);

/** Undo and redo of this tab's own changes, once the server has accepted them. */
class TicketHistory extends HistoryStore {
  static displayName = 'TicketHistory';
}

export const history = new TicketHistory(dispatcher, {
  stores: [tickets],
  actions: (action) => action.type === save.success && action.args[1] !== 'history',
});

interface View {
  filter: Filter;
  selectedId?: string;
  editing?: Editing;
  /** The last change that was not saved, and why. */
  problem?: { reason: string; args: Parameters<typeof save> };
}

/** What this tab is looking at. */
class ViewStore extends ReduceStore<View> {
  static displayName = 'ViewStore';

  getInitialState(): View {
    return { filter: NO_FILTER };
  }
}

export const view = new ViewStore(dispatcher, {
  FILTER_SET: (view, { filter }) => ({ ...view, filter }),
  SELECT: (view, { id }) => ({ ...view, selectedId: id }),
  EDIT: (view, { editing }) => ({ ...view, editing }),
  [save.failure]: (view, { error, args }) => ({ ...view, problem: { reason: (error as Error).message, args } }),
  PROBLEM_DISMISS: (view) => ({ ...view, problem: undefined }),
});

/** The tickets that pass the filter. A changed ticket is checked at once, and a changed filter in slices. */
class MatchStore extends EntityStore<Ticket> {
  static displayName = 'MatchStore';

  constructor(dispatcher: Dispatcher) {
    super(dispatcher, {
      [save.start]: ({ args: [{ id }] }) => this.#check(id),
      [save.success]: ({ result: { id } }) => this.#check(id),
      TICKET_PUSHED: ({ change: { id } }) => this.#check(id),
      TICKETS_OUTDATED: () => this.clear(),
      FILTER_SLICE: ({ ids }) => ids.forEach((id) => this.#check(id)),
    });
  }

  initialize() {
    this.waitFor(tickets);
  }

  #check(id: string) {
    const ticket = tickets.get(id);
    if (ticket && matches(view.getState().filter, ticket)) this.set(id, ticket);
    else this.delete(id);
  }
}

const byColumn = { groupBy: (ticket: Ticket) => ticket.status, sortBy: (ticket: Ticket) => ticket.rank };
export const columns = createIndex(tickets, byColumn);
export const matchingColumns = createIndex(new MatchStore(dispatcher), byColumn);

/** Who is logged in, and how far the cache of tickets reaches. It is saved, and so is shared by all tabs. */
class SessionStore extends ReduceStore<{ user: Member | null; cachedUpTo: Cursor | null }> {
  static displayName = 'SessionStore';

  getInitialState() {
    return { user: null, cachedUpTo: null };
  }
}

export const session = new SessionStore(dispatcher, {
  LOG_IN: (session, { user }) => ({ ...session, user }),
  CACHE_SAVED: (session, { cursor }) => ({ ...session, cachedUpTo: cursor }),
});
persist(session, { key: 'board-session' });

/** The server, as this tab knows it. `progress` reaches 1 when the tab has caught up. */
class ServerStore extends ReduceStore<{ progress: number | 'offline'; settings: Settings }> {
  static displayName = 'ServerStore';

  getInitialState() {
    return { progress: 0, settings: { rate: 0, delay: 0, refusals: 0 } };
  }
}

export const server = new ServerStore(dispatcher, {
  CONNECTION: (server, { progress }) => (progress === server.progress ? server : { ...server, progress }),
  SETTINGS: (server, { settings }) => ({ ...server, settings: { ...server.settings, ...settings } }),
});
