import { dispatcher, PersistedStore } from 'millrace';
import { type Filter, type Theme, type Todo, todos } from './stores';

declare module 'millrace' {
  interface Actions {
    DRAFT_CHANGE: { text: string };
    TODOS_ADD: { added: Todo[] };
    TODO_EDIT: { id: string; text: string };
    TODO_TOGGLE: { id: string };
    TODO_DELETE: { id: string };
    FILTER_SET: { filter: Filter };
    THEME_SET: { theme: Theme };
    NOTICE_SHOW: { text: string; isError: boolean };
  }
}

const newTodo = (text: string): Todo => ({ id: crypto.randomUUID(), text, done: false });
const notify = (text: string, isError = false) => dispatcher.dispatch({ type: 'NOTICE_SHOW', text, isError });

/** Runs dispatches as one. If a store refuses any of them, all are undone and the user is told why. */
function allOrNothing(run: () => void, describeUndo = () => ''): boolean {
  try {
    dispatcher.transaction(run);
    return true;
  } catch (error) {
    notify(`${(error as Error).message} ${describeUndo()}`.trim(), true);
    return false;
  }
}

export function addTodo(text: string) {
  allOrNothing(() => {
    dispatcher.dispatch({ type: 'TODOS_ADD', added: [newTodo(text.trim())] });
    dispatcher.dispatch({ type: 'DRAFT_CHANGE', text: '' });
  });
}

export function addMany(count: number) {
  const added = Array.from({ length: count }, (_, i) => newTodo(`Grind sack ${todos.size + i + 1}`));
  dispatcher.dispatch({ type: 'TODOS_ADD', added });
}

export const editTodo = (id: string, text: string) =>
  allOrNothing(() => dispatcher.dispatch({ type: 'TODO_EDIT', id, text: text.trim() }));

export function replaceInAll(find: string, replacement: string) {
  let edits = 0;
  allOrNothing(
    () => {
      for (const { id, text } of todos.all().filter((todo) => todo.text.includes(find))) {
        dispatcher.dispatch({ type: 'TODO_EDIT', id, text: text.split(find).join(replacement).trim() });
        edits++;
      }
      notify(`Edited ${edits} of ${todos.size}.`);
    },
    () => `Rolled back ${edits} earlier ${edits === 1 ? 'edit' : 'edits'}, so nothing has changed.`,
  );
}

export function clearMyData() {
  PersistedStore.clearAll({ type: 'user-data-only' }).then(
    () => notify('Your todos are gone. The theme belongs to this device, so it stays.'),
    (error: Error) => notify(error.message, true),
  );
}
