// Each gives a row component that shows one number, and a way to add 1 to a row.
import { atom, getDefaultStore, useAtomValue } from 'jotai';
import { Dispatcher, EntityStore, useStateFromStores } from 'millrace';
import { observable, runInAction } from 'mobx';
import { observer } from 'mobx-react-lite';
import { memo, useState } from 'react';
import { Provider, useSelector } from 'react-redux';
import { legacy_createStore as createStore } from 'redux';
import { create } from 'zustand';

const millrace = (sourceOf) => (ids) => {
  const dispatcher = new Dispatcher();
  const rows = new EntityStore(dispatcher, { ADD: ({ id }) => rows.set(id, { n: rows.get(id).n + 1 }) });
  for (const id of ids) rows.set(id, { n: 0 });
  return {
    Row: memo(function Row({ id }) {
      return <i>{useStateFromStores([sourceOf(rows, id)], (store) => store.get(id), [id]).n}</i>;
    }),
    add: (id) => dispatcher.dispatch({ type: 'ADD', id }),
  };
};

const added = (rows, id) => rows.with(id, { n: rows[id].n + 1 });

export const libraries = {
  millrace: millrace((rows, id) => rows.key(id)),
  'millrace, whole store': millrace((rows) => rows),

  useState() {
    const setters = [];
    return {
      Row: memo(function Row({ id }) {
        const [row, setRow] = useState({ n: 0 });
        setters[id] = setRow;
        return <i>{row.n}</i>;
      }),
      add: (id) => setters[id](({ n }) => ({ n: n + 1 })),
    };
  },

  zustand(ids) {
    const useRows = create(() => ({ rows: ids.map(() => ({ n: 0 })) }));
    return {
      Row: memo(function Row({ id }) {
        return <i>{useRows((state) => state.rows[id]).n}</i>;
      }),
      add: (id) => useRows.setState(({ rows }) => ({ rows: added(rows, id) })),
    };
  },

  'react-redux'(ids) {
    const store = createStore(
      (rows, { type, id }) => (type === 'ADD' ? added(rows, id) : rows),
      ids.map(() => ({ n: 0 })),
    );
    return {
      Row: memo(function Row({ id }) {
        return <i>{useSelector((rows) => rows[id]).n}</i>;
      }),
      Root: ({ children }) => <Provider store={store}>{children}</Provider>,
      add: (id) => store.dispatch({ type: 'ADD', id }),
    };
  },

  jotai(ids) {
    const atoms = ids.map(() => atom({ n: 0 }));
    return {
      Row: memo(function Row({ id }) {
        return <i>{useAtomValue(atoms[id]).n}</i>;
      }),
      add: (id) => getDefaultStore().set(atoms[id], ({ n }) => ({ n: n + 1 })),
    };
  },

  MobX(ids) {
    const rows = ids.map(() => observable({ n: 0 }));
    return { Row: observer(({ id }) => <i>{rows[id].n}</i>), add: (id) => runInAction(() => rows[id].n++) };
  },
};
