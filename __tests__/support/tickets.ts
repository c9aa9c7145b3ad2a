import { createScope, EntityStore, ReduceStore, Store, task } from 'millrace/core';
import { deferred, microtasks, raise } from './helpers';

/** What an edit does to rows by id. Like `EntityStore.merge`, it throws if the row to change is gone. */
export function edited(rows, { op, id, fields }) {
  const next = new Map(rows);
  if (op === 'delete') next.delete(id);
  else if (op === 'put') next.set(id, fields);
  else if (!rows.has(id)) raise(new Error('missing'));
  else if (op === 'merge') next.set(id, { ...rows.get(id), ...fields });
  else next.set(id, { ...rows.get(id), tags: [...(rows.get(id).tags ?? []), fields.n] });
  return next;
}

/** The handlers of a store that takes edits from pushes, from the user, and from the optimistic task. */
const handlersOf = (apply) => ({
  PUSH: (...args) => apply(args.at(-1).edit, ...args),
  EDIT: (...args) => apply(args.at(-1).edit, ...args),
  SAVE_START: (...args) => apply(args.at(-1).args[0], ...args),
  SAVE_SUCCESS: (...args) => apply(args.at(-1).result, ...args),
});

export class Tickets extends EntityStore {
  static displayName = 'Tickets';
  constructor(dispatcher) {
    super(
      dispatcher,
      handlersOf((edit) => this.apply(edit)),
    );
  }
  apply({ op, id, fields }) {
    if (op === 'delete') this.delete(id);
    else if (op === 'put') this.set(id, fields);
    else if (op === 'merge') this.merge(id, fields);
    else this.merge(id, { tags: [...(this.get(id)?.tags ?? []), fields.n] });
  }
  rows() {
    return this.dehydrate();
  }
}

export class ReducedTickets extends ReduceStore {
  static displayName = 'ReducedTickets';
  constructor(dispatcher) {
    super(
      dispatcher,
      handlersOf((edit, state) => Object.fromEntries(edited(new Map(Object.entries(state)), edit))),
    );
  }
  getInitialState() {
    return {};
  }
  rows() {
    return Object.entries(this.getState());
  }
}

/** It changes its state in place, and takes over what `rehydrate` gives it. */
export class HandWrittenTickets extends Store {
  static displayName = 'HandWrittenTickets';
  byId = {};
  constructor(dispatcher) {
    super(
      dispatcher,
      handlersOf((edit) => {
        const row = edited(new Map(this.rows()), edit).get(edit.id);
        if (row) this.byId[edit.id] = row;
        else delete this.byId[edit.id];
      }),
    );
  }
  dehydrate() {
    return { ...this.byId };
  }
  rehydrate(byId) {
    this.byId = byId;
  }
  rows() {
    return Object.entries(this.byId);
  }
}

export const put = (id, fields) => ({ op: 'put', id, fields });
export const merge = (id, fields) => ({ op: 'merge', id, fields });
export const remove = (id) => ({ op: 'delete', id });

/** A scope with one store of tickets, and an optimistic task whose calls end when the test says so. */
export function openBoard(Class = Tickets) {
  const errors = [];
  const scope = createScope({ stores: [Class], onError: (error) => errors.push(error) });
  const responses = new Map();
  const save = task('SAVE', (_context, edit) => responses.get(edit).promise, { optimistic: true, key: ({ id }) => id });
  const store = scope.get(Class);
  return {
    scope,
    store,
    errors,
    task: save,
    row: (id) => new Map(store.rows()).get(id),
    push: (edit) => scope.dispatch({ type: 'PUSH', edit }),
    edit: (edit, more) => scope.dispatch({ type: 'EDIT', edit, ...more }),
    save(edit) {
      const response = deferred();
      responses.set(edit, response);
      const call = scope.run(save, edit);
      call.catch(() => {});
      return {
        edit,
        abort: call.abort,
        accept: (result = edit) => microtasks(response.resolve(result)),
        refuse: () => microtasks(response.reject('refused')),
      };
    },
  };
}
