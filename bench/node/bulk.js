// Every row of a store comes or goes at once, under an index that has a listener. `job` is "<step> <order of the rows>".
import { createIndex, Dispatcher, EntityStore } from 'millrace/core';
import { expectWork } from '../measure.js';

const scoreOf = { random: (i) => (i * 2_654_435_761) % 2 ** 32, tied: () => 0, sorted: (i) => i };

function timeSteps(rows) {
  const dispatcher = new Dispatcher();
  const store = new EntityStore(dispatcher, {
    LOAD: () => rows.forEach((row) => store.set(row.id, row)),
    CLEAR: () => store.clear(),
  });
  const { all } = createIndex(store, { sortBy: (row) => row.score });
  const sizes = [];
  all.addChangeListener(() => sizes.push(all.get().size));

  function clearAndRollBack() {
    try {
      dispatcher.transaction(() => {
        dispatcher.dispatch({ type: 'CLEAR' });
        throw all.get().size;
      });
    } catch (size) {
      sizes.push(size, all.get().size);
    }
  }

  const steps = {
    load: () => dispatcher.dispatch({ type: 'LOAD' }),
    rollback: clearAndRollBack,
    clear: () => dispatcher.dispatch({ type: 'CLEAR' }),
  };
  const times = {};
  for (const [name, step] of Object.entries(steps)) {
    const start = performance.now();
    step();
    times[name] = (performance.now() - start) * 1e6;
  }
  expectWork(sizes, [rows.length, 0, rows.length, 0]);
  return times;
}

export default function (job, size) {
  const [step, order] = job.split(' ');
  const rows = Array.from({ length: size }, (_, i) => ({ id: `row${i}`, score: scoreOf[order](i) }));
  // The mean, so that a small size pays for its garbage as a large one must. The first run warms up.
  const runs = Array.from({ length: 1 + Math.ceil(3e5 / size) }, () => timeSteps(rows)[step]).slice(1);
  return runs.reduce((sum, ns) => sum + ns) / runs.length;
}
