import { Fragment, memo } from 'react';
import { flushSync } from 'react-dom';
import { createRoot } from 'react-dom/client';
import { expectWork, timeEach } from '../measure.js';
import { libraries } from './libraries.jsx';

const GROUP = 100;
const pause = () => new Promise((resolve) => setTimeout(resolve, 20));

function setUp(library, size) {
  const ids = Array.from({ length: size }, (_, id) => id);
  const { Row, add, Root = Fragment } = libraries[library](ids);
  const Group = memo(({ first }) => (
    <p>
      {ids.slice(first, first + GROUP).map((id) => (
        <Row key={id} id={id} />
      ))}
    </p>
  ));
  // Hidden, since layout and paint are the same for all.
  const container = Object.assign(document.getElementById('root'), { hidden: true });
  const root = createRoot(container);
  const groups = ids.filter((id) => id % GROUP === 0).map((first) => <Group key={first} first={first} />);
  return {
    add,
    cells: () => [...container.querySelectorAll('i')],
    show: (isShown) => flushSync(() => root.render(<Root>{isShown && groups}</Root>)),
  };
}

window.work = {
  /** From the change to the committed DOM. */
  async update(library, size) {
    const { add, cells, show } = setUp(library, size);
    show(true);
    await pause();
    const { ns, calls } = timeEach((i) => flushSync(() => add((i * 7919) % size)), { batchMs: 50 });
    expectWork(
      cells().reduce((sum, cell) => sum + Number(cell.textContent), 0),
      calls,
    );
    return ns;
  },

  /** Effects included: React runs those of a synchronous render before it returns. */
  async mount(library, size) {
    const { cells, show } = setUp(library, size);
    const times = [];
    for (let i = 0; i < (size > 10_000 ? 8 : 30); i++) {
      await pause();
      const start = performance.now();
      show(true);
      const mounted = performance.now();
      expectWork(cells().length, size);
      const resumed = performance.now();
      show(false);
      times.push(mounted - start + performance.now() - resumed);
    }
    return Math.min(...times.slice(times.length / 2)) * 1e6;
  },
};
