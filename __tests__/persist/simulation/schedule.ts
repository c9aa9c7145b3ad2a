/** One seeded run of three tabs, and what must be true at its end. */
import assert from 'node:assert/strict';
import { Dispatcher, EntityStore, persist, ReduceStore } from 'millrace/core';
import { createWorld, Tab } from './World';

const FIELDS = ['a', 'b', 'c'];
const FORMAT_1 = '{"_format":1,"_version":0,"_state":[[1],[2,3],"old",{"a":4},0]}';

class Value extends ReduceStore {
  constructor(dispatcher, type) {
    super(dispatcher, { [type]: (state, { fields }) => ({ ...state, ...fields }) });
  }
  getInitialState() {
    return { a: 0 };
  }
}

const addUp = (base, mine, theirs) => ({ a: mine.a + theirs.a - base.a });

/** Rows, a plain object, and a counter with a merge of its own. Those in `keys` are saved. */
function startApp(storage, keys, onError) {
  const dispatcher = new Dispatcher();
  const rows = new EntityStore(dispatcher);
  const [settings, counter] = ['settings', 'counter'].map((type) => new Value(dispatcher, type));
  const save = (key) =>
    persist({ rows, settings, counter }[key], { key, storage, onError, merge: key === 'counter' ? addUp : undefined });
  const savers = Object.fromEntries(keys.map((key) => [key, save(key)]));
  const state = () => ({ rows: rows.dehydrate(), settings: settings.getState(), count: counter.getState().a });
  const app = { dispatcher, rows, savers, state, unflushed: { rows: [], settings: [], counter: [] }, isReady: false };
  Promise.all(Object.values(savers).map(({ ready }) => ready)).then(() => (app.isReady = true));
  return app;
}

/** Returns how many edits were promised by a flush. Throws if one of them is lost, or the tabs disagree. */
export async function runSchedule(createStorage, seed) {
  try {
    return await play(createWorld(seed), createStorage);
  } catch (error) {
    throw Object.assign(error, { message: `Schedule ${seed}: ${error.message}` });
  }
}

async function play(world, createStorage) {
  const { pick, chance } = world;
  // One store has more of its own races, and several get in each other's way.
  const keys = pick([
    ...Array(5).fill(['rows']),
    ['settings'],
    ['settings'],
    ['counter'],
    ['rows', 'settings', 'counter'],
  ]);
  const hasOldRow = keys.includes('rows') && chance(0.5);
  const storage = createStorage(world, new Map(hasOldRow ? [['rows', FORMAT_1]] : []));
  /** A field is set to the number of its edit, so a value tells which edit it is from. Number 0 is the start. */
  const edits = [{ madeAt: 0, flushedAt: 0 }];
  const faults = [];

  async function openTab() {
    const tab = new Tab(world.tabs.length);
    world.tabs.push(tab);
    await world.run(tab, () => (tab.app = startApp(storage.open(tab), keys, (error) => faults.push(error))));
    return tab;
  }

  function note({ app }, store, edit) {
    app.unflushed[store].push((edits[edits.length] = { store, madeAt: world.now, ...edit }));
    return edits.length - 1;
  }

  function flush(tab, store) {
    const covered = [...tab.app.unflushed[store]];
    const promise = () => tab.isAlive && covered.forEach((edit) => (edit.flushedAt ??= world.now));
    tab.app.savers[store].flush().then(promise, () => {});
  }

  function setVisibility(tab, state) {
    tab.document.visibilityState = state;
    tab.document.fire('visibilitychange');
  }

  const someRow = ({ app }, change) => app.rows.size && change(pick(app.rows.ids()));
  const moves = {
    add(tab) {
      // Now and then, two tabs add a row of one id.
      const id = chance(0.15) && !tab.app.rows.has('shared') ? 'shared' : `row ${edits.length}`;
      const field = pick(FIELDS);
      tab.app.rows.set(id, { [field]: note(tab, 'rows', { id, field }) });
    },
    edit: (tab) =>
      someRow(tab, (id) => {
        const field = pick(FIELDS);
        tab.app.rows.merge(id, { [field]: note(tab, 'rows', { id, field, over: tab.app.rows.get(id)[field] }) });
      }),
    delete: (tab) => someRow(tab, (id) => (note(tab, 'rows', { id, isDelete: true }), tab.app.rows.delete(id))),
    set(tab) {
      const field = pick(FIELDS);
      const number = note(tab, 'settings', { field, over: tab.app.state().settings[field] });
      tab.app.dispatcher.dispatch({ type: 'settings', fields: { [field]: number } });
    },
    count(tab) {
      note(tab, 'counter', {});
      tab.app.dispatcher.dispatch({ type: 'counter', fields: { a: tab.app.state().count + 1 } });
    },
    spoil: ({ app }) => app.rows.delete('spoilt') || app.rows.set('spoilt', () => {}),
    flush: (tab) => flush(tab, pick(keys)),
    flushAll: (tab) => Object.keys(tab.app.savers).forEach((store) => flush(tab, store)),
    switchTo: (tab) => setVisibility(tab, tab.document.visibilityState === 'hidden' ? 'visible' : 'hidden'),
    leave(tab) {
      tab.window.fire('pagehide', { persisted: true });
      setVisibility(tab, 'hidden');
      tab.document.fire('freeze');
      Object.assign(tab, { isAway: true, inbox: [] });
    },
    close(tab) {
      tab.window.fire('pagehide', { persisted: false });
      setVisibility(tab, 'hidden');
      tab.isAlive = false;
    },
    crash: (tab) => (tab.isAlive = false),
  };
  const odds = {
    ...{ flush: 12, flushAll: 2, switchTo: 1, leave: 1 },
    ...(keys.includes('rows') && { add: 7, edit: 10, delete: 3, spoil: Number(chance(0.2)) }),
    ...(keys.includes('settings') && { set: 15 }),
    ...(keys.includes('counter') && { count: 12 }),
    ...(!storage.needsLiveTabs && { close: 2, crash: 2 }),
  };
  const menu = Object.entries(odds).flatMap(([move, count]) => Array(count).fill(move));

  const comeBack = (tab) =>
    world.run(tab, () => {
      tab.isAway = false;
      tab.document.fire('resume');
      setVisibility(tab, 'visible');
      tab.window.fire('pageshow', { persisted: true });
    });
  const background = () => [
    ...storage.steps(),
    ...world.tabs
      .filter((tab) => tab.isRunning && tab.inbox.length)
      .map((tab) => () => world.run(tab, tab.inbox.shift())),
  ];
  async function wait(ms) {
    if (ms >= 1000 || world.now - lastLongWait > 500) {
      storage.beforeLongWait?.();
      lastLongWait = world.now;
    }
    world.now += ms;
    for (const tab of world.tabs) await world.runTimers(tab);
  }
  async function settle() {
    for (let steps, count = 0; (steps = background()).length; await pick(steps)())
      assert(count++ < 5000, 'It never rests.');
  }

  let lastLongWait = world.now;
  const slots = [await openTab(), await openTab(), await openTab()];
  if (chance(0.7)) await settle();
  // How busy the background is decides how much the tabs' work overlaps.
  const pace = pick([0.3, 0.6, 0.85]);
  for (let left = 20 + Math.floor(world.random() * 25); left;) {
    const steps = background();
    if (steps.length && chance(pace)) {
      await pick(steps)();
      continue;
    }
    left--;
    const slot = pick([0, 1, 2]);
    const tab = slots[slot];
    if (chance(0.04)) world.isFull = !world.isFull;
    if (chance(0.1)) await wait(pick([100, 100, 1000, 12_000]));
    if (!tab.isAlive) slots[slot] = await openTab();
    else if (tab.isAway) await comeBack(tab);
    else if (tab.app.isReady) {
      const move = pick(menu);
      const wouldEditSpoilt = tab.app.rows.has('spoilt') && ['edit', 'delete'].includes(move);
      await world.run(tab, () => moves[wouldEditSpoilt ? 'spoil' : move](tab));
    }
  }

  // The faults end, but messages are still lost. Tabs that have gone stay gone.
  world.isHostile = world.isFull = false;
  const live = slots.filter((tab) => tab.isAlive);
  for (const tab of live) if (tab.isAway) await comeBack(tab);
  await settle();
  for (const tab of live) await world.run(tab, () => (tab.app.rows.delete('spoilt'), moves.flushAll(tab)));
  await settle();
  await wait(1000);
  await settle();
  const fresh = await openTab();
  for (let round = 0; round < 2; round++) {
    for (const tab of [...live, fresh]) {
      await settle();
      await world.run(tab, () => setVisibility(tab, 'visible'));
    }
  }
  await settle();

  const final = fresh.app.state();
  for (const tab of live) assert.equal(canonical(tab.app.state()), canonical(final), 'The tabs disagree.');
  assert.deepEqual(
    faults.filter(({ code }) => code !== 'WRITE_FAILED' && code !== 'NOT_SERIALIZABLE'),
    [],
  );
  for (const tab of live)
    for (const edit of Object.values(tab.app.unflushed).flat()) assert(edit.flushedAt, 'A last flush failed.');
  if (hasOldRow) edits.push({ store: 'rows', id: 'old', field: 'a', isStart: true, flushedAt: 1 });
  return expectSurvivors(edits, final);
}

/** The order of rows counts, and that of fields doesn't. */
const canonical = (state) =>
  JSON.stringify(state, (_key, value) =>
    Object(value) === value && !Array.isArray(value) ? Object.fromEntries(Object.entries(value).sort()) : value,
  );

function expectSurvivors(edits, { rows, settings, count }) {
  const byId = new Map(rows);
  const flushed = edits.filter((edit) => edit.store && edit.flushedAt);
  const counts = (among) => among.filter((edit) => edit.store === 'counter').length;
  assert(counts(flushed) <= count && count <= counts(edits), `The counter is at ${count}.`);

  const hadSeen = (edit, other) =>
    edit.over !== undefined && (edits[edit.over] === other || hadSeen(edits[edit.over], other));
  for (const edit of flushed.filter(({ store }) => store !== 'counter')) {
    const { id, field } = edit;
    const story = `Edit ${edits.indexOf(edit)}, ${JSON.stringify(edit)},`;
    const wasDeleted = edits.some((other) => other.isDelete && other.id === id);
    // The shared id may have been deleted and added again.
    if (wasDeleted && (id === 'shared' || !byId.has(id))) continue;
    assert(!edit.isDelete, `${story} was undone.`);
    // It gave way to a delete, which was itself lost before its flush resolved.
    if (wasDeleted) continue;
    const winner = edits[(edit.store === 'rows' ? byId.get(id) : settings)?.[field]];
    assert(winner, `${story} is lost.`);
    const isEarlier = winner !== edit && !edit.isStart && (winner.flushedAt < edit.madeAt || hadSeen(edit, winner));
    assert(!isEarlier, `${story} gave way to the earlier edit ${edits.indexOf(winner)}.`);
  }
  return flushed.length;
}
