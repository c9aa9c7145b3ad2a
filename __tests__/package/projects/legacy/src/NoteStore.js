import { ReduceStore } from 'flux/utils';
import { dispatcher } from './AppDispatcher';

class NoteStore extends ReduceStore {
  constructor() {
    super(dispatcher);
  }
  getInitialState() {
    return [];
  }
  reduce(notes, action) {
    return action.type === 'ADD' ? [...notes, `${action.source}:${action.text}`] : notes;
  }
}

export const notes = new NoteStore();
