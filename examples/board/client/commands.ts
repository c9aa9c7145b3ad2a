/** What the user can do, by mouse or by keyboard. */
import { defaultScope, dispatcher, type HistoryChange, task } from 'millrace';
import { type Change, type Status, STATUSES, type Ticket } from '../shared/model';
import { type Editing, save } from './actions';
import { type Filter, isActive } from './filter';
import { columns, history, matchingColumns, tickets, view } from './stores';

/** How many tickets of each column are checked against a filter with the key press itself, and in each later task. */
const FIRST_SLICE = 50;
const SLICE = 400;

const nextTask = () => new Promise((resolve) => setTimeout(resolve));

/** The list that a column shows under a filter. */
export const columnOf = (status: Status, filter = view.getState().filter) =>
  (isActive(filter) ? matchingColumns : columns).group(status);

export const select = (id: string | undefined) => dispatcher.dispatch({ type: 'SELECT', id });

export const openEditor = (editing: Editing | undefined) => dispatcher.dispatch({ type: 'EDIT', editing });

/** Checks every ticket against a filter, from the top of the board down, and lets the browser work between slices. */
export const applyFilter = task(
  'FILTER',
  async ({ dispatch, signal }, filter: Filter) => {
    dispatch({ type: 'FILTER_SET', filter });
    const idsOf = (end?: number) => STATUSES.map((status) => columns.group(status).get().slice(0, end));
    dispatch({ type: 'FILTER_SLICE', ids: idsOf(FIRST_SLICE).flat() });
    await nextTask();
    const lists = signal.aborted ? [] : idsOf();
    for (let start = 0; !signal.aborted && lists.some((ids) => start < ids.length); start += SLICE) {
      await nextTask();
      dispatch({ type: 'FILTER_SLICE', ids: lists.flatMap((ids) => ids.slice(start, start + SLICE)) });
    }
  },
  { concurrency: 'latest' },
);

/** A rank between two tickets, either of which may be missing. It is a little random, so that ranks don't tie. */
function rankBetween(aboveId: string | undefined, belowId: string | undefined): number {
  const [above, below] = [aboveId, belowId].map((id) => (id ? tickets.get(id)?.rank : undefined));
  const low = above ?? (below ?? 0) - 2;
  return low + ((below ?? low + 2) - low) * (0.4 + Math.random() * 0.2);
}

export function create(fields: Omit<Ticket, 'rank'>): void {
  const id = crypto.randomUUID();
  const rank = rankBetween(undefined, columns.group(fields.status).get().at(0));
  save({ kind: 'put', id, ticket: { ...fields, rank } });
  select(id);
}

const changedFields = (before: Ticket, after: Partial<Ticket>) =>
  Object.fromEntries(Object.entries(after).filter(([name, value]) => before[name as keyof Ticket] !== value));

/** Sends only the fields that differ, so that other people's changes to the rest stand. */
export function edit(id: string, wanted: Partial<Ticket>): void {
  const ticket = tickets.get(id);
  const fields = ticket ? changedFields(ticket, wanted) : wanted;
  if (Object.keys(fields).length) save({ kind: 'edit', id, fields });
}

/** Puts a ticket just above the one that is now at `position` in a column. */
export function move(id: string, status: Status, position: number): void {
  const list = columnOf(status).get();
  const gap = Math.min(position, list.size);
  const [above, below] = [gap > 0 ? list.at(gap - 1) : undefined, list.at(gap)];
  if (id !== above && id !== below) edit(id, { status, rank: rankBetween(above, below) });
}

export const remove = (id: string) => save({ kind: 'delete', id });

let lastStep = Promise.resolve();

/** A change is a step of history only once the server has accepted it, so an undo waits for those that are pending. */
export function step(direction: 'undo' | 'redo'): void {
  lastStep = lastStep.then(() => defaultScope.settled()).then(() => history[direction]());
}

const replaceWith = (id: string, ticket?: Ticket): Change =>
  ticket ? { kind: 'put', id, ticket } : { kind: 'delete', id };

/** An undo is as provisional as any change. So the server's version is put back underneath, and the undo is sent. */
function sendStep({ changes }: { changes: HistoryChange[] }): void {
  for (const { id, before, after } of changes as { id: string; before?: Ticket; after?: Ticket }[]) {
    dispatcher.dispatch({ type: 'TICKET_PUSHED', change: replaceWith(id, before) });
    save(
      before && after ? { kind: 'edit', id, fields: changedFields(before, after) } : replaceWith(id, after),
      'history',
    );
    select(id);
  }
}

dispatcher.subscribe('TicketHistory_UNDO', sendStep);
dispatcher.subscribe('TicketHistory_REDO', sendStep);
