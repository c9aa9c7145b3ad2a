import { type Dispatcher, dispatcher, EntityStore, persist } from 'millrace';
import { suggest } from './tasks';

export interface Todo {
  text: string;
  done: boolean;
}

class TodoStore extends EntityStore<Todo> {
  static displayName = 'TodoStore';

  constructor(dispatcher: Dispatcher) {
    super(dispatcher, {
      TODO_ADD: ({ id, text }) => this.set(id, { text, done: false }),
      TODO_MARK: ({ id, done }) => this.merge(id, { done }),
      TODO_DELETE: ({ id }) => this.delete(id),
      [suggest.success]: ({ result }) => {
        for (const { id, text } of result) if (!this.has(id)) this.set(id, { text, done: false });
      },
    });
  }
}

export const todos = new TodoStore(dispatcher);
persist(todos, { key: 'todos' });
