import { useStateFromStores } from 'millrace';
import { type SubmitEvent, useEffect, useRef, useState } from 'react';
import { LABELS, MAX_TITLE_LENGTH, type Member, PRIORITIES, STATUSES, TEAM, type Ticket } from '../../shared/model';
import type { Editing } from '../actions';
import { create, edit, openEditor, remove } from '../commands';
import { tickets } from '../stores';
import { nameOf } from './Card';
import { Icon } from './icons';

const CHOICES = [
  ['status', 'Status', STATUSES],
  ['priority', 'Priority', PRIORITIES],
  ['label', 'Label', LABELS],
  ['assignee', 'Assignee', TEAM],
] as const;

/** The draft holds only the fields that the user has touched. The others go on showing the team's changes. */
export function Editor({ editing, user }: { editing: Editing; user: Member }) {
  const id = 'id' in editing ? editing.id : undefined;
  const ticket = useStateFromStores([tickets.key(id ?? '')], (tickets) => tickets.get(id ?? ''), [id]);
  const [draft, setDraft] = useState<Partial<Ticket>>('status' in editing ? editing : {});
  const blank = { title: '', status: STATUSES[0], priority: 'Medium', label: 'Feature', assignee: user } as const;
  const shown = { ...(ticket ?? blank), ...draft };
  const title = shown.title.trim();
  const isGone = !!id && !ticket;

  const dialog = useRef<HTMLDialogElement>(null);
  useEffect(() => {
    dialog.current!.showModal();
    // On a touch screen, the keyboard would cover the choices, which are how a ticket is moved there.
    if (!id || matchMedia('(hover)').matches) dialog.current!.querySelector('input')!.focus();
  }, [id]);

  function close() {
    dialog.current!.close();
    openEditor(undefined);
  }

  function submit(event: SubmitEvent) {
    event.preventDefault();
    close();
    if (id) edit(id, 'title' in draft ? { ...draft, title } : draft);
    else create({ ...shown, title });
  }

  return (
    <dialog ref={dialog} className="editor" aria-labelledby="editor-name" onCancel={close}>
      <form onSubmit={submit}>
        <header>
          <h2 id="editor-name">
            {ticket ? nameOf(ticket) : isGone ? 'Someone has deleted this ticket' : 'New ticket'}
          </h2>
          <button type="button" className="quiet" aria-label="Close" onClick={close}>
            <Icon name="close" />
          </button>
        </header>
        <input
          aria-label="Title"
          placeholder="What needs doing?"
          maxLength={MAX_TITLE_LENGTH}
          autoComplete="off"
          value={shown.title}
          onChange={({ target }) => setDraft({ ...draft, title: target.value })}
        />
        {CHOICES.map(([field, heading, values]) => (
          <div key={field} className="choices" role="radiogroup" aria-label={heading}>
            <span>{heading}</span>
            <div>
              {values.map((value) => (
                <label key={value}>
                  <input
                    type="radio"
                    name={field}
                    checked={shown[field] === value}
                    onChange={() => setDraft({ ...draft, [field]: value })}
                  />
                  {value}
                </label>
              ))}
            </div>
          </div>
        ))}
        <footer>
          {id && ticket && (
            <button type="button" className="quiet danger" onClick={() => (close(), remove(id))}>
              Delete
            </button>
          )}
          <button className="primary" disabled={!title || isGone}>
            {id ? 'Save' : 'Create'}
          </button>
        </footer>
      </form>
    </dialog>
  );
}
