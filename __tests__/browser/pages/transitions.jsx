import { dispatcher, ReduceStore, useStateFromStores } from 'millrace';
import { memo, startTransition, useLayoutEffect, useState } from 'react';
import { createRoot } from 'react-dom/client';
// These two are the snippets of docs/react.md.
import { mirror } from 'docs:mirror.tsx';
import { Search } from 'docs:search.tsx';

class Count extends ReduceStore {
  constructor(own) {
    super(own, { ADD: (n) => n + 1, DOUBLE: (n) => n * 2 });
  }
  getInitialState() {
    return 3;
  }
}
const [Provider, useMirror] = mirror(Count, ['ADD', 'DOUBLE']);
const useHook = () => useStateFromStores([Count], (store) => store.getState());
const useCount = location.search === '?hook' ? useHook : useMirror;

/** Each different screen that was committed: what is typed, and the values in the cells. */
const screens = (window.screens = []);
function useScreenLog() {
  useLayoutEffect(() => {
    const values = new Set([...document.querySelectorAll('i')].map((cell) => cell.textContent));
    const screen = `${document.querySelector('input').value}|${[...values]}`;
    if (screen !== screens.at(-1)) screens.push(screen);
  });
}

/** Set by the test. It runs in a task of its own, as soon as the browser is free after a slow render has begun. */
window.meanwhile = undefined;
function Slow({ value }) {
  if (window.meanwhile) setTimeout(window.meanwhile);
  window.meanwhile = undefined;
  for (const end = performance.now() + 6; performance.now() < end;);
  useScreenLog();
  return <i>{value}</i>;
}
const cells = (render) => Array.from({ length: 50 }, (_, i) => render(i));
const Cell = () => <Slow value={useCount()} />;
const Results = memo(({ query }) => cells((i) => <Slow key={i} value={query} />));

function Input() {
  const [text, setText] = useState('');
  useScreenLog();
  return <input value={text} onChange={(event) => setText(event.target.value)} />;
}

window.type = (text) => {
  document.querySelector('input').focus();
  document.execCommand('insertText', false, text);
};
window.send = (type) => dispatcher.dispatch({ type });
window.sendInTransition = (type) => startTransition(() => window.send(type));

createRoot(document.getElementById('root')).render(
  location.search === '?deferred' ? (
    <Search Results={Results} />
  ) : (
    <Provider>
      <Input />
      <button onClick={() => window.send('DOUBLE')} />
      {cells((i) => (
        <Cell key={i} />
      ))}
    </Provider>
  ),
);
