import {
  createScope,
  derive,
  deriveFamily,
  Dispatcher,
  dispatcher,
  EntityStore,
  persist,
  PersistedStore,
  ReduceStore,
  ResourceStore,
  Store,
  task,
  type TaskAction,
  type TaskContext,
} from 'millrace/core';
import { exactly } from '../exactly';

// With no types given, any action compiles.
for (const action of [{ type: 'ANY', n: 1 }, { actionType: 'OLD' }, 'text']) dispatcher.dispatch(action);
dispatcher.subscribe('ANY', ({ anything }) => anything);
new Store(dispatcher, {
  ANY({ id }) {
    this.emitChange(id);
  },
});

const search = task('SEARCH', async (_context, text: string) => [text]);
type AppAction = { type: 'ADD'; by: number } | { type: 'NAME'; name: string } | TaskAction<typeof search>;
const typed = new Dispatcher<AppAction>();
typed.dispatch({ type: 'ADD', by: 1 });
// @ts-expect-error there is no such type
typed.dispatch({ type: 'NOPE' });
// @ts-expect-error a field is of the wrong type
typed.dispatch({ type: 'ADD', by: '1' });
typed.subscribe('NAME', (action) => exactly<string>()(action.name));
// @ts-expect-error there is no such type
typed.subscribe('NOPE', () => {});
exactly<number>()(typed.transaction(() => Number()));

const store = new Store(typed, {
  ADD: (action) => exactly<number>()(action.by),
  [search.success]: ({ result }) => exactly<string[]>()(result),
});
// @ts-expect-error there is no such type
new Store(typed, { NOPE() {} });
// @ts-expect-error the field belongs to another action
new Store(typed, { ADD: (action) => action.name });
// @ts-expect-error undefined is no store
store.waitFor(undefined);
typed.waitFor([store, store.getDispatchToken()]);

export class Counter extends ReduceStore<number, AppAction> {
  static displayName = 'Counter';
  constructor(own: Dispatcher<AppAction>) {
    super(own, { ADD: (count, { by }) => count + by });
  }
  getInitialState() {
    return 0;
  }
}

export class Wrong extends ReduceStore<number> {
  constructor(own: Dispatcher) {
    // @ts-expect-error a reducer must return the state
    super(own, { ADD: () => {} });
  }
  getInitialState() {
    return 0;
  }
}

export interface User {
  name: string;
}

export class Users extends EntityStore<User, number> {
  // Subclasses own these names.
  state = 1;
  version = '1';
  handlers = [];
  constructor(own: Dispatcher) {
    super(own, {
      USER: ({ id, user }) => this.set(id, user),
      BUMP(this: Users) {
        this.state++;
      },
    });
  }
}

export const users = new Users(dispatcher);
exactly<User | undefined>()(users.get(1));
exactly<readonly number[]>()(users.ids());
// @ts-expect-error ids are numbers
users.get('1');
// @ts-expect-error there is no such field
users.merge(1, { age: 3 });

export const label = derive([users.membership, Counter], (all, counter) => `${all.size} ${counter.getState()}`);
exactly<number>()(derive([label], (text) => text.length).get());
const nameOf = deriveFamily((id: number) => derive([users.key(id)], (all) => all.get(id)?.name));
exactly<string | undefined>()(nameOf(1).get());
// @ts-expect-error the argument is a number
nameOf('1');

const scope = createScope({ stores: [Counter, Users] });
exactly<Counter>()(scope.get(Counter));
exactly<string>()(scope.get(label));
exactly<string[]>()(await scope.run(search, 'a'));
// @ts-expect-error the argument is a string
scope.run(search, 1);
persist(users, { key: 'users', storage: localStorage });

export class Drafts extends PersistedStore<{ text: string }> {
  static persistKey = 'drafts';
  text = '';
  initialize(saved: { text: string } | undefined) {
    this.text = saved?.text ?? '';
    this.waitFor(users, Counter);
  }
  getState() {
    return { text: this.text };
  }
}
export const anyStore: Store = new Drafts(dispatcher);

export class Profiles extends ResourceStore<User, number> {
  static maxAge = 1;
  async load(id: number, { signal }: TaskContext) {
    return { name: `${id} ${signal.aborted}` };
  }
}
