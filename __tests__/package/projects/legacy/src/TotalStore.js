import { dispatcher } from './AppDispatcher';
import { notes } from './NoteStore';

const FluxStore = require('flux/lib/FluxStore');

class TotalStore extends FluxStore {
  constructor() {
    super(dispatcher);
    this.count = 0;
  }
  __onDispatch() {
    this.getDispatcher().waitFor([notes.getDispatchToken()]);
    if (!notes.hasChanged()) return;
    this.count++;
    this.__emitChange();
  }
}

export const total = new TotalStore();
