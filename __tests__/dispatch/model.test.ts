import fc from 'fast-check';
import { Dispatcher, Store } from 'millrace/core';
import { raise } from '../support/helpers';

const SIZE = 6;
const type = fc.constantFrom('A', 'B', 'C');
const others = fc.uniqueArray(fc.nat(SIZE - 1), { maxLength: 2 });
const storeSpec = fc.record({
  handles: fc.uniqueArray(type, { minLength: 1 }),
  lasting: others,
  passing: others,
  throwsOn: fc.option(type, { freq: 2 }),
  isQuiet: fc.boolean(),
  listenerSends: fc.option(type, { freq: 2 }),
  listenerThrows: fc.boolean(),
});

/** The rules of the dispatcher, as plainly as they can be written. */
function model(specs, types) {
  const log = [];
  let sends = 4;
  // Whether each store in the queue has changed. One whose handler threw is in it too, for its views alone.
  const pending = new Map();

  function handle(action) {
    const state = new Map();
    const errors = [];
    function run(i) {
      if (state.has(i)) return;
      state.set(i, 'running');
      const spec = specs[i];
      const handles = spec.handles.includes(action);
      for (const [n, other] of [...spec.lasting, ...(handles ? spec.passing : [])].entries()) {
        if (state.get(other) === 'running') errors.push('cycle');
        run(other);
        if (state.get(other) === 'done') continue;
        if (n >= spec.lasting.length) pending.set(i, pending.get(i) || false);
        return state.set(i, 'failed');
      }
      if (handles) log.push(`${i} handles ${action}`);
      const throws = spec.throwsOn === action;
      if (handles && (throws || !spec.isQuiet)) pending.set(i, pending.get(i) || !throws);
      if (handles && throws) return errors.push(`handler ${i}`) && state.set(i, 'failed');
      state.set(i, 'done');
    }
    specs.forEach((spec, i) => spec.handles.includes(action) && run(i));
    return errors;
  }

  for (const action of types) {
    const errors = handle(action);
    for (const [i, hasChanged] of pending) {
      pending.delete(i);
      if (!hasChanged) continue;
      log.push(`${i} heard`);
      if (specs[i].listenerSends && sends-- > 0) log.push(handle(specs[i].listenerSends));
      if (specs[i].listenerThrows) errors.push(`listener ${i}`);
    }
    log.push(errors);
  }
  return log;
}

function real(specs, types) {
  const log = [];
  let sends = 4;
  const d = new Dispatcher();
  function send(action) {
    try {
      d.dispatch({ type: action });
      log.push([]);
    } catch (error) {
      log.push((error.errors ?? [error]).map((each) => (each.code === 'CIRCULAR_WAIT' ? 'cycle' : each.message)));
    }
  }
  const stores = specs.map((spec, i) => {
    const handler = (action) => {
      d.waitFor(spec.passing.map((other) => stores[other]));
      log.push(`${i} handles ${action.type}`);
      return spec.throwsOn === action.type ? raise(new Error(`handler ${i}`)) : !spec.isQuiet;
    };
    return new Store(d, Object.fromEntries(spec.handles.map((action) => [action, handler])));
  });
  specs.forEach((spec, i) => {
    stores[i].waitFor(...spec.lasting.map((other) => stores[other]));
    stores[i].addChangeListener(() => {
      log.push(`${i} heard`);
      if (spec.listenerSends && sends-- > 0) send(spec.listenerSends);
      if (spec.listenerThrows) raise(new Error(`listener ${i}`));
    });
  });
  types.forEach(send);
  return log;
}

test.each([
  ['with cycles', (specs) => specs],
  [
    'without cycles',
    (specs) =>
      specs.map((spec, i) => ({
        ...spec,
        lasting: spec.lasting.filter((j) => j > i),
        passing: spec.passing.filter((j) => j > i),
      })),
  ],
])('random waitFor graphs %s, throwing handlers and dispatching listeners match a plain model', (_name, shape) => {
  const programs = [
    fc.array(storeSpec, { minLength: SIZE, maxLength: SIZE }).map(shape),
    fc.array(type, { minLength: 1, maxLength: 5 }),
  ];
  fc.assert(
    fc.property(...programs, (specs, types) => expect(real(specs, types)).toEqual(model(specs, types))),
    { numRuns: 1000 },
  );
});
