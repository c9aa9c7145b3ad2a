// What a careful programmer would write for just this job: a Map of rows, and a sorted array for each list.
import { keepsChannel, PAGE, WATCHED } from './workload.js';

export default function (mode, rows, show, variant) {
  const keeps = keepsChannel(variant);
  const byId = new Map();
  const lists = new Map();
  function listOf(row) {
    if (mode === 'views' && (row.done || !keeps(row.channel))) return undefined;
    const key = mode === 'views' ? row.channel : WATCHED[0];
    if (!lists.has(key)) lists.set(key, { rows: [], view: WATCHED.indexOf(key) });
    return lists.get(key);
  }
  function render(list) {
    if (list?.view >= 0) show(list.view, list.rows.slice(0, PAGE).map(idOf), list.rows.length);
  }

  for (const row of rows) {
    byId.set(row.id, row);
    listOf(row)?.rows.push(row);
  }
  for (const list of lists.values()) {
    list.rows.sort((a, b) => a.score - b.score);
    render(list);
  }

  return {
    write(id, field, value) {
      const before = byId.get(id);
      const after = { ...before, [field]: value };
      byId.set(id, after);
      const [from, to] = [listOf(before), listOf(after)];
      from?.rows.splice(placeOf(before, from.rows), 1);
      to?.rows.splice(placeOf(after, to.rows), 0, after);
      render(from);
      if (to !== from) render(to);
    },
    whole: () => lists.get(WATCHED[0]).rows.map(idOf),
  };
}

const idOf = (row) => row.id;

function placeOf({ score }, rows) {
  let [low, high] = [0, rows.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (rows[middle].score < score) low = middle + 1;
    else high = middle;
  }
  return low;
}
