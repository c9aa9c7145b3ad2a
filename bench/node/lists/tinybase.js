import { createIndexes, createQueries, createStore } from 'tinybase';
import { keepsChannel, PAGE, WATCHED } from './workload.js';

function withIndexes(store, mode, show, variant) {
  const names = mode === 'views' ? WATCHED : ['all'];
  const keeps = keepsChannel(variant);
  function sliceOf(getCell) {
    const channel = getCell('channel');
    return !keeps(channel) || getCell('done') ? [] : channel;
  }
  const indexes = createIndexes(store);
  indexes.setIndexDefinition(
    'byScore',
    'rows',
    mode === 'views' ? sliceOf : () => 'all',
    'score',
    undefined,
    (a, b) => a - b,
  );
  names.forEach((name, view) => {
    function render() {
      const ids = indexes.getSliceRowIds('byScore', name);
      show(view, ids.slice(0, PAGE), ids.length);
    }
    indexes.addSliceRowIdsListener('byScore', name, render);
    render();
  });
  return () => indexes.getSliceRowIds('byScore', names[0]);
}

function withQueries(store, mode, show) {
  const queries = createQueries(store);
  const names = mode === 'views' ? WATCHED : ['all'];
  names.forEach((name, view) => {
    queries.setQueryDefinition(name, 'rows', ({ select, where }) => {
      select('score');
      if (mode === 'views') where((getCell) => getCell('channel') === name && !getCell('done'));
    });
    let page = queries.getResultSortedRowIds(name, 'score', false, 0, PAGE);
    const render = () => show(view, page, queries.getResultRowCount(name));
    queries.addResultSortedRowIdsListener(name, 'score', false, 0, PAGE, (...args) => {
      page = args.at(-1);
      render();
    });
    queries.addResultRowCountListener(name, render);
    render();
  });
  return () => queries.getResultSortedRowIds(names[0], 'score');
}

export default function (mode, rows, show, variant) {
  const store = createStore().setTable('rows', Object.fromEntries(rows.map(({ id, ...cells }) => [id, cells])));
  return {
    write: (id, field, value) => store.setCell('rows', id, field, value),
    whole: (variant === 'queries' ? withQueries : withIndexes)(store, mode, show, variant),
  };
}
