// Each handler here is an error, whose message must point to the fix.
import { dispatcher, EntityStore, ReduceStore, Store, task } from 'millrace';

const save = task('SAVE', (_context, id: string) => id);

declare module 'millrace' {
  interface Actions {
    ADD: { id: string };
    LOGOUT: object;
  }
}

new Store(dispatcher, { [save.start]() {} });
new EntityStore(dispatcher, { ADD() {}, [save.success]() {} });
export class Count extends ReduceStore<number> {
  constructor() {
    super(dispatcher, { [save.failure]: () => 0 });
  }
  getInitialState() {
    return 0;
  }
}
