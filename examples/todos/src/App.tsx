import { useStateFromStores } from 'millrace';
import { addTodo } from './actions';
import { todos } from './stores';
import { SuggestButton } from './SuggestButton';
import { TodoList } from './TodoList';

function Counter() {
  const left = useStateFromStores([todos], (store) => store.all().filter((todo) => !todo.done).length);
  return <p role="status">{left} left to do</p>;
}

function submit(form: FormData) {
  const text = String(form.get('text')).trim();
  if (text) addTodo(text);
}

export default function App() {
  return (
    <main>
      <h1>Todos</h1>
      <form action={submit}>
        <input name="text" aria-label="New todo" placeholder="What needs doing?" autoComplete="off" />
        <button>Add</button>
      </form>
      <Counter />
      <TodoList />
      <SuggestButton />
    </main>
  );
}
