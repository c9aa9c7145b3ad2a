/** @jest-environment jsdom */
import { act, render, renderHook } from '@testing-library/react';
import {
  connectStores,
  createIndex,
  createScope,
  derive,
  Dispatcher,
  EntityStore,
  HistoryStore,
  Store,
  useStateFromStores,
  useStateFromStoresArray,
  useStateFromStoresObject,
} from 'millrace';
import * as React from 'react';
import { Counter, logged, named, Rows } from '../support/helpers';
import { manualResource } from '../support/resources';

// Each warning is printed once, so each test's stores have names of their own.
let d, counter, other, rows, warnings;
let n = 0;
const send = (type, fields) => act(() => d.dispatch({ type, ...fields }));
const select = (sources, selector) => renderHook(() => useStateFromStores(sources, selector, []));
const expectWarning = (pattern) => expect(warnings).toEqual([expect.stringMatching(pattern)]);
beforeEach(() => {
  d = new Dispatcher();
  counter = named(`Counter${++n}`, new Counter(d));
  other = named(`Other${n}`, new Counter(d, 'OTHER'));
  rows = named(`Rows${n}`, new Rows(d));
  warnings = logged('warn');
});

describe("a read that the sources don't cover", () => {
  test.each([
    ['a store', () => select([counter], () => other.getState()), /selector on Counter\d+ reads Other.*Add Other\d+ to/],
    ['a store, with no sources', () => select([], () => other.getState()), /on no sources reads Other/],
    ['another row', () => select([rows.key('a')], () => rows.get('b')), /a row of Rows.*key\(id\)/],
    ['a row, under membership', () => select([rows.membership], () => rows.get('b')), /a row of Rows/],
    ['the ids, under a key', () => select([rows.key('a')], () => rows.ids()), /which rows Rows.*membership/],
    ['the size', () => select([counter], () => rows.size), /which rows Rows/],
    ['whether a row exists', () => select([rows.key('a')], () => rows.has('b')), /a row of Rows/],
    ['all rows, under membership', () => select([rows.membership], () => rows.all()), /Add the whole store/],
    [
      'a derived value',
      () => ((total) => select([counter], () => total.get()))(derive([other], function total() {})),
      /reads total/,
    ],
    [
      'a resource',
      () => ((store) => select([counter], () => store.read('a')))(new (manualResource().Profiles)(d)),
      /on Counter.*a row of Profiles/,
    ],
    ['an index', () => select([rows.key('a')], () => createIndex(rows).all.get()), /reads createIndex\(Rows/],
    ['a row, under an index', () => select([createIndex(rows).all], () => rows.get('a')), /a row of Rows/],
    [
      'another resource',
      () => ((store) => select([store.key('a')], () => store.read('b')))(new (manualResource().Profiles)(d)),
      /a row of Profiles/,
    ],
    [
      'a history',
      () => ((history) => select([rows], () => history.canUndo))(new HistoryStore(d, { stores: [rows] })),
      /reads HistoryStore/,
    ],
    ['in derive', () => derive([counter], () => other.getState()).get(), /derived value on Counter\d+ reads Other/],
    [
      'in mapProps',
      () => render(React.createElement(connectStores([counter], () => ({ n: other.getState() }))(() => null))),
      /reads Other/,
    ],
  ])('is named, with its fix: %s', (_name, run, pattern) => {
    run();
    expectWarning(pattern);
  });

  test('warns once for a whole list', () => {
    for (const id of 'abc') select([counter], () => rows.get(id));
    expectWarning(/a row of Rows/);
  });

  test('behind a derived source is warned of once the view really is stale', () => {
    rows.set('a', 1);
    select([derive([rows.membership], () => rows.ids())], (ids) => ids.map((id) => rows.get(id)));
    expect(warnings).toEqual([]);
    send('SET', { id: 'a', value: 2 });
    expectWarning(/a row of Rows/);
  });

  test.each([
    ['any key of a ReduceStore', () => select([counter.key(1)], () => counter.getState())],
    ['its own row', () => select([rows.key('a')], () => [rows.get('a'), rows.has('a'), rows.get(undefined)])],
    ['membership', () => select([rows.membership], () => [rows.ids(), rows.size, rows.has('b')])],
    ['the whole store', () => select([rows], () => [rows.all(), rows.get('a'), rows.ids()])],
    [
      'a derived value of its sources',
      () => ((size) => select([rows], () => size.get()))(derive([rows.membership], () => rows.size)),
    ],
    ['an index of its source', () => ((index) => select([rows], () => index.all.get().size))(createIndex(rows))],
    [
      'a resource with an object id',
      () =>
        ((store) => select([store.key({ page: 1 })], () => store.read({ page: 1 })))(
          new (manualResource().Profiles)(d),
        ),
    ],
    ['a derived getter', () => select([derive([rows], () => (id) => rows.get(id))], (get) => get('a'))],
    [
      'a store that its source syncs with, after a delay',
      () => {
        jest.useFakeTimers();
        const view = Object.assign(new Store(d), { text: () => `${rows.get('a')}` });
        view.syncWith([rows], () => true, 1);
        select([view], () => view.text());
      },
    ],
    [
      'a getter of a store that handles the same action',
      () => {
        class Label extends Counter {
          text() {
            return `${this.getState()} ${other.getState()}`;
          }
        }
        select([new Label(d, 'OTHER')], (label) => label.text());
        send('OTHER');
      },
    ],
    [
      'a store whose changes its source passes on from a listener',
      () => {
        class Relay extends Store {
          text = () => `${rows.get('a')}`;
        }
        const relay = new Relay(d);
        select([relay], () => relay.text());
        rows.addChangeListener(() => relay.emitChange());
      },
    ],
    [
      "a key of the store's own",
      () => {
        class Teams extends EntityStore {
          constructor() {
            super(d, { SET: ({ id, value }) => (this.set(id, value), this.emitChange('team')) });
          }
        }
        const teams = new Teams();
        select([teams.key('team')], () => teams.all());
      },
    ],
    [
      'what a store reads as it is built',
      () => {
        class Late extends Counter {
          start = other.getState();
          initialize = () => rows.all();
          getInitialState = () => rows.size;
        }
        select([counter], () => counter.getStore(Late).start);
        select([new Late(d)], (late) => late.getState());
      },
    ],
    [
      'a sibling among the sources, in a scope',
      () => createScope().get(derive([Counter, Rows], (own) => own.getStore(Rows).size)),
    ],
  ])('is not seen in right code: %s', (_name, run) => {
    run();
    send('SET', { id: 'a', value: 1 });
    send('SET', { id: 'a', value: 2 });
    send('ADD');
    expect(warnings).toEqual([]);
  });
});

describe('a collection that was mutated in place', () => {
  test.each([
    ['the Object form', (store) => renderHook(() => useStateFromStoresObject([store], () => ({ items: store.items })))],
    ['the Array form', (store) => renderHook(() => useStateFromStoresArray([store], () => [store.items]))],
    [
      'connectStores',
      (store) => render(React.createElement(connectStores([store], () => ({ items: store.items }))(() => null))),
    ],
    ['derive', (store) => derive([store], () => store.items).addChangeListener(() => {})],
  ])('is warned of in %s', (_name, show) => {
    const store = named(`List${n}`, new Store(d, { TOUCH() {}, PUSH: () => store.items.push(1) }));
    store.items = [];
    show(store);
    send('TOUCH');
    expect(warnings).toEqual([]);
    send('PUSH');
    expectWarning(/on List\d+ returned the same.*Return a copy/);
  });

  test("is not looked for in the caller's own props, nor where another field shows the change", () => {
    const [handle, items] = [{ current: 1 }, []];
    const Connected = connectStores([counter], () => ({}))(() => null);
    render(<Connected handle={handle} />);
    renderHook(() => useStateFromStoresObject([counter], () => ({ items, version: counter.getState() })));
    items.push(handle.current++);
    send('ADD');
    expect(warnings).toEqual([]);
  });
});

describe('a row that was mutated in place', () => {
  beforeEach(() => rows.set('a', { done: false, tags: [] }));

  test.each([
    ['set', (row) => rows.set('a', Object.assign(row, { done: true }))],
    ['set with a copy', (row) => rows.set('a', { ...Object.assign(row, { done: true }) })],
    ['set after a push', (row) => (row.tags.push(1), rows.set('a', { ...row }))],
    ['merge', (row) => (row.tags.push(1), rows.merge('a', { tags: row.tags }))],
  ])('is warned of at %s', (_name, write) => {
    write(rows.get('a'));
    expectWarning(/row of Rows\d+ was mutated in place/);
  });

  test('is not warned of when nothing changed, or when the store emits the change itself', () => {
    const row = rows.get('a');
    rows.set('a', row);
    rows.merge('a', { done: false });
    d.register(({ key }) => (row.tags.push(1), rows.set('a', row), rows.emitChange(key)));
    send('TAG', { key: 'a' });
    send('TAG');
    rows.set('a', row);
    expect(warnings).toEqual([]);
  });
});
