import { dispatcher, useDispatch, useStateFromStores } from 'millrace';
import { clicks, rows, saved, Scoped, title } from './stores.js';

export function App() {
  const dispatch = useDispatch();
  const counts = useStateFromStores(
    [clicks, saved, Scoped],
    (...all) => all.map((each) => each.getState()).join(' '),
    [],
  );
  const size = useStateFromStores([rows], (store) => store.size, []);
  function add() {
    dispatch({ type: 'ADD' });
    dispatcher.dispatch({ type: 'ADD' });
  }
  return (
    <>
      <button onClick={add}>Add</button>
      <output>{`${title}: ${counts} ${size}`}</output>
    </>
  );
}
