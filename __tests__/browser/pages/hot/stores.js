import { dispatcher, EntityStore, persist, ReduceStore } from 'millrace';

export const title = 'first';
const STEP = 1;

class Count extends ReduceStore {
  constructor(own) {
    super(own, { ADD: (n) => n + STEP });
  }
  getInitialState() {
    return 0;
  }
}
class Clicks extends Count {}
class Saved extends Count {}
export class Scoped extends Count {}

export const clicks = new Clicks(dispatcher);
export const saved = new Saved(dispatcher);
export const rows = new EntityStore(dispatcher, { ADD: () => rows.set(rows.size, {}) });
persist(saved, { key: 'saved' });
