// The app's entry, for bundlers.
import * as Flux from 'flux';
import { Store } from 'flux/utils';
import { createElement } from 'react';
import { create } from 'react-test-renderer';
import { dispatcher } from './AppDispatcher';
import { Notes } from './Notes';
import { total } from './TotalStore';

const FluxStoreGroup = require('flux/lib/FluxStoreGroup');

const seen = [];
new FluxStoreGroup([total], () => seen.push(total.count));
const screen = create(createElement(Notes));
dispatcher.dispatch({ type: 'ADD', text: 'oil' });
const isOneCopy = total instanceof Store && Flux.Dispatcher === require('flux/lib/Dispatcher');
console.log(screen.toJSON(), seen.join(), isOneCopy);
