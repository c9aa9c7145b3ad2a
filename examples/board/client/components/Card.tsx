import { useStateFromStores, useTaskStatus } from 'millrace';
import { memo } from 'react';
import type { Ticket } from '../../shared/model';
import { save } from '../actions';
import { openEditor, select } from '../commands';
import { countRender } from '../meters';
import { tickets } from '../stores';
import { Avatar, Priority } from './icons';

export const DRAG_TYPE = 'application/x-ticket';

export const nameOf = ({ number }: Ticket) => (number ? `MILL-${number}` : 'New');

export const Face = ({ ticket, isPending }: { ticket: Ticket; isPending?: boolean }) => (
  <>
    <p className="title">{ticket.title}</p>
    <div className="facts">
      <span className="name">{isPending ? 'Saving…' : nameOf(ticket)}</span>
      <span className="label" data-label={ticket.label}>
        {ticket.label}
      </span>
      <Priority priority={ticket.priority} />
      <Avatar name={ticket.assignee} />
    </div>
  </>
);

/** It renders only when its own ticket changes, or a change to it starts or ends. */
export const Card = memo(function Card({ id }: { id: string }) {
  const ticket = useStateFromStores([tickets.key(id)], (tickets) => tickets.get(id), [id]);
  const { isPending } = useTaskStatus(save, id);
  countRender();
  if (!ticket) return null;
  return (
    <div
      className={isPending ? 'card pending' : 'card'}
      draggable
      onDragStart={({ dataTransfer }) => {
        dataTransfer.setData(DRAG_TYPE, id);
        dataTransfer.effectAllowed = 'move';
      }}
      onClick={() => (select(id), openEditor({ id }))}
    >
      <Face ticket={ticket} isPending={isPending} />
    </div>
  );
});
