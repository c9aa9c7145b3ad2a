import { defaultScope } from 'millrace';
import { afterEach, expect, test, vi } from 'vitest';
import { addTodo, markTodo } from './actions';
import { todos } from './stores';
import { suggest } from './tasks';

afterEach(async () => {
  vi.unstubAllGlobals();
  await defaultScope.reset();
});

test('a todo can be added and marked as done', () => {
  addTodo('Buy flour');
  markTodo(todos.ids()[0], true);
  expect(todos.all()).toEqual([{ text: 'Buy flour', done: true }]);
});

test('a suggestion that is done stays done when it comes again', async () => {
  vi.stubGlobal('fetch', async () => Response.json([{ id: 'wheel', text: 'Oil the wheel' }]));
  await suggest();
  markTodo('wheel', true);
  await suggest();
  expect(todos.all()).toEqual([{ text: 'Oil the wheel', done: true }]);
});
