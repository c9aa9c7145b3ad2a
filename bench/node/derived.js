// Graphs of derived values over one number. A step adds 1 to it, and every listener hears and reads its value.
import { expectWork, timeEach } from '../measure.js';

/** Each gives the number as a node, a way to make a node from others, a way to listen to one, and the step. */
const libraries = {
  async millrace() {
    const { derive, Dispatcher, Store } = await import('millrace/core');
    const dispatcher = new Dispatcher();
    const store = Object.assign(new Store(dispatcher, { ADD: () => void store.n++ }), { n: 0 });
    const action = { type: 'ADD' };
    return {
      root: store,
      plus: (node, k) => derive([node], node === store ? ({ n }) => n + k : (n) => n + k),
      sum: (nodes) => derive(nodes, (a, b, c, d, e) => a + b + c + d + e),
      listen: (node, hear) => node.addChangeListener(() => hear(node.get())),
      add: () => dispatcher.dispatch(action),
    };
  },

  async 'Preact Signals'() {
    const { computed, effect, signal } = await import('@preact/signals-core');
    const root = signal(0);
    return {
      root,
      plus: (node, k) => computed(() => node.value + k),
      sum: ([a, b, c, d, e]) => computed(() => a.value + b.value + c.value + d.value + e.value),
      listen: (node, hear) => effect(() => void hear(node.value)),
      add: () => root.value++,
    };
  },

  async 'alien-signals'() {
    const { computed, effect, signal } = await import('alien-signals');
    const root = signal(0);
    return {
      root,
      plus: (node, k) => computed(() => node() + k),
      sum: ([a, b, c, d, e]) => computed(() => a() + b() + c() + d() + e()),
      listen: (node, hear) => effect(() => void hear(node())),
      add: () => root(root() + 1),
    };
  },
};

const times = (length, make) => Array.from({ length }, make);

/** Each gives the nodes to listen to, and what each of them is when the number is `n`. */
const graphs = {
  5: ({ root, plus, sum }) => [[sum(times(5, () => plus(root, 1)))], (n) => 5 * (n + 1)],
  100: ({ root, plus }) => [[times(100, () => 1).reduce((node, k) => plus(node, k), root)], (n) => n + 100],
  1000: ({ root, plus }) => [times(1000, () => plus(root, 1)), (n) => n + 1],
};

export default async function (name, size) {
  const library = await libraries[name]();
  const [leaves, valueAt] = graphs[size](library);
  let [heard, last] = [0, 0];
  for (const leaf of leaves) library.listen(leaf, (value) => ((last = value), heard++));
  heard = 0;
  const { ns, calls } = timeEach(library.add);
  expectWork([heard, last], [calls * leaves.length, valueAt(calls)]);
  return ns;
}
