// One write to an EntityStore, bare or in a transaction, always to the same 1,000 ids.
import { derive, Dispatcher, EntityStore } from 'millrace/core';
import { expectWork, timeEach } from '../measure.js';

export default function (how, size) {
  const dispatcher = new Dispatcher();
  const rows = new EntityStore(dispatcher, { EDIT: ({ id, n }) => rows.merge(id, { n }) });
  for (let i = 0; i < size; i++) rows.set(`row${i}`, { n: -1 });
  const ids = rows.ids().slice(0, 1000);
  let [heard, computed] = [0, 0];
  for (const id of ids) rows.key(id).addChangeListener(() => heard++);
  const untouched = derive([rows.membership, rows.key(`row${size - 1}`)], () => ++computed);

  const write = (n) => dispatcher.dispatch({ type: 'EDIT', id: ids[n % 1000], n });
  const { ns, calls } = timeEach((n) => {
    if (how === 'write') write(n);
    else dispatcher.transaction(() => write(n));
    untouched.get();
  });
  // That includes: a derived value whose sources are unchanged was never recomputed.
  expectWork([heard, computed], [calls, 1]);
  return ns;
}
