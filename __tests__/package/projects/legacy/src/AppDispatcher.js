import { Dispatcher } from 'flux';

class AppDispatcher extends Dispatcher {
  constructor(source) {
    super();
    this.source = source;
  }
  dispatch(action) {
    super.dispatch(Object.assign({ source: this.source }, action));
  }
}

export const dispatcher = new AppDispatcher('VIEW');
