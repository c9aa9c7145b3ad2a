import fc from 'fast-check';
import * as flux from 'flux';
import * as fluxUtils from 'flux/utils';
import * as millrace from 'millrace/core';
import * as millraceUtils from 'millrace/utils';

const PHRASES =
  /Cannot dispatch in the middle of a dispatch|does not map to a registered callback|Must be invoked while dispatching|Circular dependency detected while waiting for `\w+`|returned undefined from reduce|boom/;

const deed = fc.record({
  kind: fc.constantFrom(
    'wait',
    'wait',
    'wait',
    'ask',
    'emit',
    'emit',
    'dispatch',
    'wait for nobody',
    'throw',
    'register',
    'unregister self',
  ),
  on: fc.constantFrom('A', 'B'),
  target: fc.nat(),
});
const step = fc.record({
  kind: fc.constantFrom(
    'callback',
    'store',
    'reduce',
    'listen',
    'listen',
    'unlisten',
    'unregister',
    'dispatch',
    'dispatch',
    'dispatch',
    'misuse',
  ),
  deeds: fc.array(deed, { maxLength: 3 }),
  type: fc.constantFrom('A', 'B', 'C'),
  target: fc.nat(),
});

/** Runs a program, and returns what each step saw. With `escapes`, errors in handlers are not caught there. */
function run({ Dispatcher }, { Store, ReduceStore }, program, escapes) {
  const d = new Dispatcher();
  const [tokens, stores, subscriptions, results] = [[], [], [], []];
  let seen, heard;
  const pick = (list, n) => list[n % list.length];
  // A listed difference: flux lets a wait for an unregistered token pass, if that callback has ever run.
  const gone = new Set();
  const unregister = (token) => void gone.add(token, d.unregister(token));
  const waitFor = (token) => d.waitFor([gone.has(token) ? 'nobody' : token]);
  const tried = (action) => {
    try {
      seen.push(action());
    } catch (error) {
      seen.push((error.errors?.[0] ?? error).message.match(PHRASES)[0]);
      return 'threw';
    }
  };
  function perform(deeds, action, self, store) {
    seen.push(`${self} got ${action.type}`);
    for (const { kind, target } of deeds.filter(({ on }) => on === action.type)) {
      (escapes ? (act) => seen.push(act()) : tried)(() => {
        if (kind === 'wait') return waitFor(pick(tokens, target));
        if (kind === 'ask')
          return [pick(stores, target)].map(
            (other) => other && (waitFor(other.getDispatchToken()), other.hasChanged()),
          );
        if (kind === 'emit') return store?.__emitChange();
        if (kind === 'dispatch') return d.dispatch(action);
        if (kind === 'wait for nobody') return d.waitFor(['nobody']);
        if (kind === 'register') return tokens.push(d.register(() => seen.push('late callback')));
        if (kind === 'unregister self') return unregister(tokens[self]);
        throw new Error('boom');
      });
    }
  }
  const addStore = (store) => stores.push(store) && tokens.push(store.getDispatchToken());

  for (const { kind, deeds, type, target } of program) {
    [seen, heard] = [[], []];
    const self = tokens.length;
    class Plain extends Store {
      __onDispatch(action) {
        perform(deeds, action, self, this);
      }
    }
    class Reducing extends ReduceStore {
      getInitialState() {
        return 0;
      }
      reduce(state, action) {
        perform(deeds, action, self, this);
        return escapes && action.type === 'C' && target % 4 === 0 ? undefined : state + (action.type === type);
      }
    }
    const store = pick(stores, target);
    const outcome = tried(() => {
      if (kind === 'callback') return tokens.push(d.register((action) => perform(deeds, action, self)));
      if (kind === 'store' || kind === 'reduce') return addStore(new (kind === 'store' ? Plain : Reducing)(d));
      if (kind === 'listen')
        return (
          store &&
          subscriptions.push(
            store.addListener(() => heard.push([stores.indexOf(store), store.hasChanged(), store.getState?.()])),
          )
        );
      if (kind === 'unlisten') return pick(subscriptions, target)?.remove();
      if (kind === 'unregister') return unregister(pick(tokens, target) ?? 'nobody');
      if (kind === 'misuse')
        return pick([() => d.waitFor([]), () => store?.hasChanged(), () => store?.__emitChange()], deeds.length)();
      return d.dispatch({ type });
    });
    // An intended difference: flux stops at a handler that throws, and we go on. Up to there, and in the error, they agree.
    if (outcome === 'threw' && kind === 'dispatch') return { results, partial: seen.slice(0, -1), error: seen.at(-1) };
    // The other: flux calls listeners during the dispatch, so they are compared apart from the handlers.
    results.push({
      seen,
      heard: heard.sort(),
      tokens: [...tokens],
      states: stores.map((each) => each.getState?.()),
      isDispatching: d.isDispatching(),
    });
  }
  return { results, partial: [] };
}

test.each([false, true])('random programs behave as on the published flux (errors escape: %p)', (escapes) => {
  const check = (program) => {
    const theirs = run(flux, fluxUtils, program, escapes);
    const ours = run(millrace, millraceUtils, program, escapes);
    expect({ ...ours, partial: ours.partial.slice(0, theirs.partial.length) }).toEqual(theirs);
  };
  fc.assert(fc.property(fc.array(step, { minLength: 5, maxLength: 25, size: 'max' }), check), { numRuns: 1000 });
});
