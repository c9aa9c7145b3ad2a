import type { Member, Ticket } from '../shared/model';

export interface Filter {
  /** As it was typed, and as lower-case words. */
  text: string;
  words: string[];
  assignee?: Member;
}

export const toFilter = (text: string, assignee?: Member): Filter => ({
  text,
  words: text.toLowerCase().split(/\s+/).filter(Boolean),
  assignee,
});

export const NO_FILTER = toFilter('');

export const isActive = ({ words, assignee }: Filter) => words.length > 0 || !!assignee;

/** Whether a ticket has every word somewhere on its card. While no filter is active, no ticket counts as a match. */
export function matches(filter: Filter, { number, title, label, priority, assignee }: Ticket): boolean {
  if (!isActive(filter) || (filter.assignee && filter.assignee !== assignee)) return false;
  const text = `mill-${number ?? ''} ${title} ${label} ${priority} ${assignee}`.toLowerCase();
  return filter.words.every((word) => text.includes(word));
}
