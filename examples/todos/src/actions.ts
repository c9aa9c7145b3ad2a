import { dispatcher } from 'millrace';

declare module 'millrace' {
  interface Actions {
    TODO_ADD: { id: string; text: string };
    TODO_MARK: { id: string; done: boolean };
    TODO_DELETE: { id: string };
  }
}

export const addTodo = (text: string) => dispatcher.dispatch({ type: 'TODO_ADD', id: crypto.randomUUID(), text });
export const markTodo = (id: string, done: boolean) => dispatcher.dispatch({ type: 'TODO_MARK', id, done });
export const deleteTodo = (id: string) => dispatcher.dispatch({ type: 'TODO_DELETE', id });
