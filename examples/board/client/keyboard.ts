import { STATUSES } from '../shared/model';
import { columnOf, move, openEditor, remove, select, step } from './commands';
import { tickets, view } from './stores';

const ARROWS: Record<string, [across: number, down: number]> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
  PageUp: [0, -10],
  PageDown: [0, 10],
  Home: [0, -Infinity],
  End: [0, Infinity],
};

const clamp = (value: number, most: number) => Math.max(0, Math.min(value, most));

/** Where the selected ticket is, unless it has been deleted or filtered out. */
function selection() {
  const id = view.getState().selectedId;
  const status = id && tickets.get(id)?.status;
  const position = status ? columnOf(status).get().indexOf(id) : -1;
  return id && status && position >= 0 ? { id, status, position } : undefined;
}

function onArrow([across, down]: [number, number], carriesTicket: boolean): void {
  const from = selection();
  if (!from) return select(STATUSES.map((status) => columnOf(status).get().at(0)).find(Boolean));
  let column = STATUSES.indexOf(from.status) + across;
  // The selection passes over an empty column, but a ticket may be put in one.
  while (!carriesTicket && STATUSES[column] && !columnOf(STATUSES[column]).get().size) column += across;
  const status = STATUSES[column];
  if (!status) return;
  const list = columnOf(status).get();
  if (carriesTicket) move(from.id, status, clamp(from.position + down + Number(down > 0), list.size));
  else select(list.at(clamp(from.position + down, list.size - 1)));
}

function commandFor({ key, shiftKey, ctrlKey, metaKey, altKey, target }: KeyboardEvent): (() => void) | undefined {
  const letter = key.toLowerCase();
  const chosen = selection();
  if (altKey) return;
  if (ctrlKey || metaKey) {
    if (letter === 'z') return () => step(shiftKey ? 'redo' : 'undo');
    return letter === 'y' && ctrlKey ? () => step('redo') : undefined;
  }
  if (Object.hasOwn(ARROWS, key)) return () => onArrow(ARROWS[key], shiftKey);
  if (letter === 'n') return () => openEditor({ status: chosen?.status ?? STATUSES[0] });
  if (key === '/') return () => document.querySelector<HTMLElement>('[type=search]')?.focus();
  if (key === 'Escape') return () => select(undefined);
  if (!chosen || target instanceof HTMLButtonElement) return;
  if (key === 'Enter') return () => openEditor({ id: chosen.id });
  if (key === 'Delete' || key === 'Backspace') return () => remove(chosen.id);
}

/** The board's shortcuts. Keys that are pressed in a field or a dialog are left to it. */
export function onKeyDown(event: KeyboardEvent): void {
  const command = !(event.target as Element).closest('input, textarea, select, dialog') && commandFor(event);
  if (!command) return;
  event.preventDefault();
  command();
}
