import { dispatcher, statesWillNeverBeEqual, Store, useStateFromStores, useStateFromStoresArray } from 'millrace';
import { createRoot } from 'react-dom/client';

const lines = [];
const log = new Store(dispatcher, { LOG: () => void lines.push(lines.length) });
const getLines = () => lines;

function Same() {
  const shown = useStateFromStores([log], () => getLines(), [], statesWillNeverBeEqual);
  return <p id="same">{shown.map((line) => `${line};`)}</p>;
}

function Copied() {
  const shown = useStateFromStoresArray([log], () => [...getLines()], []);
  return <p id="copied">{shown.map((line) => `${line};`)}</p>;
}

function OptedOut() {
  'use no memo';
  const shown = useStateFromStores([log], () => getLines(), [], statesWillNeverBeEqual);
  return <p id="opted-out">{shown.map((line) => `${line};`)}</p>;
}

window.log = () => dispatcher.dispatch({ type: 'LOG' });
createRoot(document.getElementById('root')).render([Same, Copied, OptedOut].map((View, i) => <View key={i} />));
