import {
  createIndex,
  derive,
  DeviceSettingsStore,
  type Dispatcher,
  dispatcher,
  EntityStore,
  persist,
  ReduceStore,
} from 'millrace';
import { keepAcrossReloads } from 'millrace/devtools';

export interface Todo {
  id: string;
  text: string;
  done: boolean;
}
export type Filter = 'all' | 'active' | 'done';
export type Theme = 'light' | 'dark';

const MAX_LENGTH = 200;

function expectValid(text: string, subject: string) {
  if (!text) throw new Error(`${subject} would be empty.`);
  if (text.length > MAX_LENGTH) throw new Error(`${subject} would be over ${MAX_LENGTH} characters.`);
}

class TodoStore extends EntityStore<Todo> {
  static displayName = 'TodoStore';

  constructor(dispatcher: Dispatcher) {
    super(dispatcher, {
      TODOS_ADD: ({ added }) => {
        for (const todo of added) {
          expectValid(todo.text, 'The new todo');
          this.set(todo.id, todo);
        }
      },
      TODO_EDIT: ({ id, text }) => {
        expectValid(text, `“${this.get(id)?.text}”`);
        this.merge(id, { text });
      },
      TODO_TOGGLE: ({ id }) => this.merge(id, { done: !this.get(id)?.done }),
      TODO_DELETE: ({ id }) => this.delete(id),
    });
  }
}

interface View {
  filter: Filter;
  draft: string;
  notice?: { text: string; isError: boolean };
}

class ViewStore extends ReduceStore<View> {
  static displayName = 'ViewStore';

  constructor(dispatcher: Dispatcher) {
    super(dispatcher, {
      DRAFT_CHANGE: (view, { text }) => ({ ...view, draft: text, notice: undefined }),
      FILTER_SET: (view, { filter }) => ({ ...view, filter }),
      NOTICE_SHOW: (view, { text, isError }) => ({ ...view, notice: { text, isError } }),
      TODOS_ADD: (view) => (view.filter === 'done' ? { ...view, filter: 'all' } : view),
      // This reads the todos as they are after the deletion, which is why it waits for them.
      TODO_DELETE: (view) => (todos.size ? view : { ...view, filter: 'all' }),
    });
  }

  initialize() {
    this.waitFor(todos);
  }

  getInitialState(): View {
    return { filter: 'all', draft: '' };
  }
}

class ThemeStore extends DeviceSettingsStore<{ theme: Theme }> {
  static displayName = 'ThemeStore';
  static persistKey = 'theme';
  theme: Theme = 'light';

  constructor(dispatcher: Dispatcher) {
    super(dispatcher, { THEME_SET: ({ theme }) => void (this.theme = theme) });
  }

  initialize(saved?: { theme: Theme }) {
    this.theme = saved?.theme ?? (matchMedia('(prefers-color-scheme: dark)').matches ? 'dark' : 'light');
  }

  getUserAgnosticState() {
    return { theme: this.theme };
  }
}

export const todos = new TodoStore(dispatcher);
export const view = new ViewStore(dispatcher);
export const themes = new ThemeStore(dispatcher);

if (import.meta.hot) for (const store of [todos, view, themes]) keepAcrossReloads(store, import.meta.hot);

persist(todos, {
  key: 'todos',
  validate: (pairs: [string, Todo][]) => pairs.every(([, todo]) => typeof todo.text === 'string'),
  onError: ({ message }) =>
    dispatcher.wait(() => dispatcher.dispatch({ type: 'NOTICE_SHOW', text: message, isError: true })),
});

export const byStatus = createIndex(todos, { groupBy: (todo) => (todo.done ? 'done' : 'active') });

export const openCount = derive([byStatus.group('active')], (list) => list.size);

export const filter = derive([view], (store) => store.getState().filter);
