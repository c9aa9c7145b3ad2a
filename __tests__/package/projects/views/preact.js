import * as Millrace from 'millrace';
import { h, render } from 'preact';

const { connectStores, dispatcher, EntityStore, useStateFromStores } = Millrace;
const rows = new EntityStore(dispatcher);
const Size = connectStores([rows.membership], () => ({ size: rows.size }))(({ size }) => size);
const Row = ({ id }) => useStateFromStores([rows], () => rows.get(id) ?? 'none', [id]);
const root = document.getElementById('root');

// Preact renders at once, and runs passive effects only after the next paint.
window.show = (id) => render([h(Row, { id }), ' of ', h(Size)], root);
window.set = (id, value) => rows.set(id, value);
window.show('a');
