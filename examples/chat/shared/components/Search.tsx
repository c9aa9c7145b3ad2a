import { useStateFromStores, useTask } from 'millrace';
import { search } from '../actions';
import { SearchStore } from '../stores';
import { MessageRow } from './MessageRow';

export function Search() {
  const find = useTask(search);
  const { text, ids, status } = useStateFromStores([SearchStore], (store) => store.getState());
  const summary = { searching: 'Searching…', failed: 'The search failed.', done: `${ids.length} found` }[status];
  return (
    <section className="search">
      <input
        type="search"
        aria-label="Search"
        placeholder="Search messages"
        value={text}
        onChange={(event) => find(event.target.value)}
      />
      <p className="soft">{text.trim() && summary}</p>
      <ol>
        {ids.map((id) => (
          <MessageRow key={id} id={id} />
        ))}
      </ol>
    </section>
  );
}
