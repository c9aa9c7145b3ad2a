export const STATUSES = ['Backlog', 'In progress', 'In review', 'Done'] as const;
export const PRIORITIES = ['Low', 'Medium', 'High', 'Urgent'] as const;
export const LABELS = ['Bug', 'Feature', 'Design', 'Speed', 'Chore'] as const;
export const TEAM = ['Ada', 'Bruno', 'Chen', 'Dara', 'Emeka', 'Freya'] as const;
export const MAX_TITLE_LENGTH = 140;

export type Status = (typeof STATUSES)[number];
export type Member = (typeof TEAM)[number];

export interface Ticket {
  title: string;
  status: Status;
  priority: (typeof PRIORITIES)[number];
  label: (typeof LABELS)[number];
  assignee: Member;
  /** A column is sorted by this. A ticket that is put between two others gets a rank between theirs. */
  rank: number;
  /** What people call the ticket. The server gives it out, so a new ticket has none at first. */
  number?: number;
}

/** A change to one ticket. The client makes a new ticket's id, so the ticket is one row from the start. */
export type Change =
  | { kind: 'put'; id: string; ticket: Ticket }
  | { kind: 'edit'; id: string; fields: Partial<Ticket> }
  | { kind: 'delete'; id: string };

/** How the server behaves. All its clients share these. */
export interface Settings {
  /** How many changes the simulated team makes in a second. */
  rate: number;
  /** How many milliseconds the server takes over a user's change. */
  delay: number;
  /** The percentage of users' changes that it refuses. */
  refusals: number;
}

export const MAX_SETTINGS: Settings = { rate: 1000, delay: 5000, refusals: 100 };

/** A place in the server's log of changes. Each run of the server has a log of its own. */
export interface Cursor {
  run: string;
  revision: number;
}

export type ClientMessage =
  /** Asks for the next page of changes. A client that is slow asks less often, so nothing piles up. */
  | { type: 'pull'; cursor: Cursor | null }
  | { type: 'save'; request: number; change: Change }
  | { type: 'settings'; settings: Partial<Settings> };

export type ServerMessage =
  /** `isFresh` says that the page starts from nothing, and `progress` runs from 0 to 1 as a client catches up. */
  | { type: 'page'; changes: Change[]; cursor: Cursor; isFresh: boolean; progress: number }
  | { type: 'saved'; request: number; change: Change }
  | { type: 'refused'; request: number; reason: string }
  | { type: 'settings'; settings: Settings };
