import { Dispatcher } from 'flux';
import { ReduceStore, Store } from 'flux/utils';
import { createElement } from 'react';
import { create } from 'react-test-renderer';
import { dispatcher } from '../src/AppDispatcher';
import { Notes } from '../src/Notes';
import { notes } from '../src/NoteStore';
import { total } from '../src/TotalStore';

const FluxContainerSubscriptions = require('flux/lib/FluxContainerSubscriptions');
const FluxStoreGroup = require('flux/lib/FluxStoreGroup');

test('the classes are compiled, and are instances of their bases', () => {
  for (const Class of [dispatcher.constructor, notes.constructor, total.constructor, Notes]) {
    expect(String(Class)).toMatch(/^function/);
  }
  expect([dispatcher instanceof Dispatcher, notes instanceof ReduceStore, notes instanceof Store]).toEqual([
    true,
    true,
    true,
  ]);
  expect([notes.__className, total.__className]).toEqual(['NoteStore', 'TotalStore']);
});

test('an action goes through a dispatcher, two stores and a container, each of them extended', () => {
  const onGone = jest.fn();
  const screen = create(createElement(Notes, { onGone }));
  dispatcher.dispatch({ type: 'ADD', text: 'oil' });
  dispatcher.dispatch({ type: 'OTHER' });
  expect([screen.toJSON(), total.count]).toEqual(['Notes VIEW:oil', 1]);
  screen.unmount();
  expect(onGone).toHaveBeenCalledTimes(1);
});

test('the classes of the deep paths can be extended', () => {
  class Group extends FluxStoreGroup {}
  class Subscriptions extends FluxContainerSubscriptions {}
  const log = [];
  const group = new Group([total], () => log.push('action'));
  const subscriptions = new Subscriptions();
  subscriptions.setStores([notes, total]);
  subscriptions.addListener(() => log.push('change'));
  dispatcher.dispatch({ type: 'ADD' });
  dispatcher.dispatch({ type: 'OTHER' });
  group.release();
  subscriptions.reset();
  dispatcher.dispatch({ type: 'ADD' });
  expect(log).toEqual(['action', 'change', 'action']);
});
