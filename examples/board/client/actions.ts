import { type HistoryChange, task, type TaskActions } from 'millrace';
import type { Change, Cursor, Member, Settings, Status } from '../shared/model';
import type { Filter } from './filter';
import type { Socket } from './Socket';

/** Shows a change at once, and sends it. If the server refuses, it goes away, and all other changes stay. */
export const save = task('SAVE', ({ env }, change: Change, _from?: 'history') => env.socket.save(change), {
  optimistic: true,
  key: (change) => change.id,
});

/** The ticket that is open in the editor, or the column that a new one is for. */
export type Editing = { id: string } | { status: Status };

declare module 'millrace' {
  interface Actions extends TaskActions<typeof save> {
    LOG_IN: { user: Member };
    CONNECTION: { progress: number | 'offline' };
    SETTINGS: { settings: Partial<Settings> };
    CACHE_SAVED: { cursor: Cursor | null };
    /** The server's word on one ticket. */
    TICKET_PUSHED: { change: Change };
    TICKETS_OUTDATED: object;
    TicketHistory_UNDO: { changes: HistoryChange[] };
    TicketHistory_REDO: { changes: HistoryChange[] };
    FILTER_SET: { filter: Filter };
    FILTER_SLICE: { ids: string[] };
    SELECT: { id: string | undefined };
    EDIT: { editing: Editing | undefined };
    PROBLEM_DISMISS: object;
  }

  interface Env {
    socket: Socket;
  }
}
