// An action, or an undo, while 100 optimistic calls are pending: 80 edit a row, 10 add one and 10 delete one.
import { createIndex, createScope, EntityStore, HistoryStore, task } from 'millrace/core';
import { expectWork, timeEach } from '../measure.js';

export default function (how, size) {
  const scope = createScope();
  const change = task('CHANGE', () => new Promise(() => {}), { optimistic: true });
  const rows = new EntityStore(scope.dispatcher, {
    EDIT: ({ id, n }) => rows.merge(id, { n }),
    [change.start]({ args: [i] }) {
      if (i < 80) rows.merge(`row${i}`, { isPending: true });
      else if (i < 90) rows.set(`new${i}`, { n: 0 });
      else rows.delete(`row${i}`);
    },
  });
  rows.rehydrate(Array.from({ length: size }, (_, i) => [`row${i}`, { n: -1 }]));
  const ids = rows.ids().slice(100, 1000);
  const history = how === 'undo' && new HistoryStore(scope.dispatcher, { stores: [rows], actions: ['EDIT'] });
  const pendingRows = createIndex(rows, { where: (row) => row.isPending }).all;
  for (let i = 0; i < 100; i++) scope.run(change, i);

  let [heard, wokenInVain] = [0, 0];
  for (const id of ids) rows.key(id).addChangeListener(() => heard++);
  for (const source of [rows.key('row0'), rows.key('new80'), rows.membership, pendingRows])
    source.addChangeListener(() => wokenInVain++);
  const edit = (n) => scope.dispatch({ type: 'EDIT', id: ids[n % ids.length], n });
  if (history) edit(-ids.length);
  heard = 0;
  const { ns, calls } = timeEach(history ? (n) => (n % 2 ? history.redo() : history.undo()) : edit);
  expectWork([heard, wokenInVain, rows.size, pendingRows.get().size], [calls, 0, size, 80]);
  return ns;
}
