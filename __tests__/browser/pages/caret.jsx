import { dispatcher, ReduceStore, useStateFromStores } from 'millrace';
import { createRoot } from 'react-dom/client';

class DraftStore extends ReduceStore {
  getInitialState() {
    return '';
  }
}
const draft = new DraftStore(dispatcher, { DRAFT_CHANGE: (_draft, { text }) => text });

function Draft() {
  const text = useStateFromStores([draft], (store) => store.getState());
  return (
    <input value={text} onChange={({ target }) => dispatcher.dispatch({ type: 'DRAFT_CHANGE', text: target.value })} />
  );
}

createRoot(document.getElementById('root')).render(<Draft />);
