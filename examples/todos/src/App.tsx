import { dispatcher, useStateFromStores } from 'millrace';
import { type SubmitEvent, useLayoutEffect } from 'react';
import { addMany, addTodo, clearMyData, replaceInAll } from './actions';
import { Counter } from './Counter';
import { filter, themes, view } from './stores';
import { TodoList } from './TodoList';

function ThemeButton() {
  const theme = useStateFromStores([themes], (store) => store.theme);
  const other = theme === 'light' ? 'dark' : 'light';
  useLayoutEffect(() => {
    document.documentElement.dataset.theme = theme;
  }, [theme]);
  return <button onClick={() => dispatcher.dispatch({ type: 'THEME_SET', theme: other })}>Use {other} theme</button>;
}

function NewTodo() {
  const draft = useStateFromStores([view], (store) => store.getState().draft);
  function submit(event: SubmitEvent) {
    event.preventDefault();
    if (draft.trim()) addTodo(draft);
  }
  return (
    <form className="new" onSubmit={submit}>
      <input
        type="text"
        aria-label="New todo"
        placeholder="What needs doing? Enter adds it."
        autoFocus
        value={draft}
        onChange={(event) => dispatcher.dispatch({ type: 'DRAFT_CHANGE', text: event.target.value })}
      />
    </form>
  );
}

function Filters() {
  const current = useStateFromStores([filter], (value) => value);
  return (
    <div className="filters" role="group" aria-label="Show">
      {(['all', 'active', 'done'] as const).map((each) => (
        <button
          key={each}
          aria-pressed={each === current}
          onClick={() => dispatcher.dispatch({ type: 'FILTER_SET', filter: each })}
        >
          {each}
        </button>
      ))}
    </div>
  );
}

function Notice() {
  const notice = useStateFromStores([view], (store) => store.getState().notice);
  return (
    <p role="status" className={notice?.isError ? 'notice error' : 'notice'}>
      {notice?.text}
    </p>
  );
}

function BulkEdit() {
  function submit(event: SubmitEvent<HTMLFormElement>) {
    event.preventDefault();
    const form = new FormData(event.currentTarget);
    replaceInAll(String(form.get('find')), String(form.get('replacement')));
  }
  return (
    <form className="bulk" onSubmit={submit}>
      <input type="text" name="find" aria-label="Find" placeholder="Find" required />
      <input type="text" name="replacement" aria-label="Replace with" placeholder="Replace with" />
      <button>Replace in all</button>
      <small>One transaction: if any todo would end up empty, every edit is rolled back.</small>
    </form>
  );
}

export function App() {
  return (
    <main>
      <header>
        <h1>Todos</h1>
        <ThemeButton />
      </header>
      <section className="card">
        <NewTodo />
        <div className="bar">
          <Counter />
          <Filters />
        </div>
        <TodoList />
      </section>
      <Notice />
      <BulkEdit />
      <footer>
        <button onClick={() => addMany(10_000)}>Add 10,000 rows</button>
        <button onClick={clearMyData}>Clear my data</button>
      </footer>
    </main>
  );
}
