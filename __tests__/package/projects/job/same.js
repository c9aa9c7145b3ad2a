// However it is reached, there is one singleton and one of each class.
import { Dispatcher, dispatcher } from 'millrace';
import { storeGraph } from 'millrace/devtools';
import { Store } from 'millrace/utils';
import required from './required.cjs';

export const isSame =
  [dispatcher, dispatcher, Dispatcher, Store].every((each, i) => each === required[i]) && !!storeGraph(required[0]);
