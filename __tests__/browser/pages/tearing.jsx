import { dispatcher, Store, useStateFromStores } from 'millrace';
import { startTransition, useLayoutEffect, useState } from 'react';
import { createRoot } from 'react-dom/client';

let ticks = 0;
const store = new Store(dispatcher, { TICK: () => ++ticks });
const report = (window.report = { commits: 0, torn: 0, ticksWhileRendering: 0 });
let isRendering = false;

function check() {
  const values = new Set([...document.querySelectorAll('i')].map((cell) => cell.textContent));
  isRendering = false;
  report.commits++;
  if (values.size > 1) report.torn++;
}

function Cell() {
  // With ?naive the hook is not told of the store, which shows that this page can catch tearing.
  const value = useStateFromStores(location.search === '?naive' ? [] : [store], () => ticks, []);
  isRendering = true;
  for (const end = performance.now() + 3; performance.now() < end;);
  useLayoutEffect(check);
  return <i>{value}</i>;
}

function App() {
  const [round, setRound] = useState(0);
  window.mountInTransition = () => startTransition(() => setRound(round + 1));
  return (
    <p id={`round-${round}`} key={round}>
      {round > 0 && Array.from({ length: 50 }, (_, i) => <Cell key={i} />)}
    </p>
  );
}

window.tickFor = async (count) => {
  for (let i = 0; i < count; i++) {
    await new Promise((resolve) => setTimeout(resolve, 20));
    if (isRendering) report.ticksWhileRendering++;
    dispatcher.dispatch({ type: 'TICK' });
  }
};
createRoot(document.getElementById('root')).render(<App />);
