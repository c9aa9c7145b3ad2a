import { dispatcher, useStateFromStores } from 'millrace';
import { memo, useState } from 'react';
import { editTodo } from './actions';
import { byStatus, filter, type Todo, todos } from './stores';

function Editor({ todo, onClose }: { todo: Todo; onClose: () => void }) {
  const [text, setText] = useState(todo.text);
  const save = () => editTodo(todo.id, text) && onClose();
  return (
    <input
      type="text"
      aria-label="Todo text"
      autoFocus
      value={text}
      onChange={(event) => setText(event.target.value)}
      onBlur={save}
      onKeyDown={({ key, nativeEvent }) => {
        if (key === 'Enter' && !nativeEvent.isComposing) save();
        if (key === 'Escape') onClose();
      }}
    />
  );
}

/** It listens to its own key, so a change to another row never reaches it. */
const Row = memo(function Row({ id }: { id: string }) {
  const todo = useStateFromStores([todos.key(id)], (store) => store.get(id), [id]);
  const [isEditing, setEditing] = useState(false);
  if (!todo) return null;
  return (
    <li className={todo.done ? 'done' : undefined}>
      <input
        type="checkbox"
        aria-label={todo.text}
        checked={todo.done}
        onChange={() => dispatcher.dispatch({ type: 'TODO_TOGGLE', id })}
      />
      {isEditing ? (
        <Editor todo={todo} onClose={() => setEditing(false)} />
      ) : (
        <span onDoubleClick={() => setEditing(true)}>{todo.text}</span>
      )}
      <button onClick={() => setEditing(true)}>Edit</button>
      <button onClick={() => dispatcher.dispatch({ type: 'TODO_DELETE', id })}>Delete</button>
    </li>
  );
});

export function TodoList() {
  const shown = useStateFromStores([filter], (value) => value);
  const list = useStateFromStores([shown === 'all' ? byStatus.all : byStatus.group(shown)], (value) => value);
  if (!list.size) return <p className="empty">Nothing here.</p>;
  return (
    <ul>
      {list.slice().map((id) => (
        <Row key={id} id={id} />
      ))}
    </ul>
  );
}
