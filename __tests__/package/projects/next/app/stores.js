import { ReduceStore } from 'millrace';

export class Counter extends ReduceStore {
  static displayName = 'Counter';
  constructor(dispatcher) {
    super(dispatcher, { ADD: (count, { by }) => count + by });
  }
  getInitialState() {
    return 0;
  }
}
