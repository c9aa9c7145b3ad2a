import { dispatcher, Store, useStateFromStores, useStateFromStoresArray } from 'millrace';
import { createRoot } from 'react-dom/client';
import { isSame } from './same.js';

// Mutable state behind a getter, which the compiler would cache for ever if it were read outside a selector.
const state = { count: 0 };
const store = new Store(dispatcher, { ADD: () => ++state.count });
const getCount = () => state.count;

function App() {
  const count = useStateFromStores([store], () => getCount());
  const [again] = useStateFromStoresArray([store.key(1)], () => [getCount()], []);
  return <button onClick={() => dispatcher.dispatch({ type: 'ADD' })}>{`${count} and ${again}`}</button>;
}

window.isSame = isSame && App.toString().includes('memo_cache_sentinel');
createRoot(document.getElementById('root')).render(<App />);
