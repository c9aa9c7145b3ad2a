/** @jest-environment jsdom */
import { act, render, renderHook } from '@testing-library/react';
import { createScope, ScopeProvider, task, useTaskStatus } from 'millrace';
import { deferred, expectError, logged, microtasks } from '../support/helpers';

let scope, responses, renders;
const save = task('SAVE', (_context, id) => (responses[id] = deferred()).promise, { key: (id) => id });

function Status({ id }) {
  const { isPending, error } = useTaskStatus(save, id);
  renders.push(id);
  return `[${isPending ? 'pending' : 'idle'}${error ? ` ${error}` : ''}]`;
}

function show() {
  const { container } = render(
    <>
      <ScopeProvider scope={scope}>
        <Status />
        <Status id="a" />
        <Status id="b" />
      </ScopeProvider>
      <Status />
    </>,
  );
  return () => container.textContent;
}
const step = (run) => act(async () => (run(), await microtasks()));
beforeEach(() => ([scope, responses, renders] = [createScope(), {}, []]));

test('it follows all calls, or those of one key, in the nearest scope', async () => {
  const text = show();
  renders.length = 0;
  await step(() => scope.run(save, 'a'));
  expect([text(), renders]).toEqual(['[pending][pending][idle][idle]', [undefined, 'a']]);
  await step(() => (scope.run(save, 'b'), responses.a.reject('no')));
  expect(text()).toBe('[pending no][idle no][pending][idle]');
  await step(() => responses.b.resolve());
  expect(text()).toBe('[idle no][idle no][idle][idle]');
});

test('an error stays until the next call starts, for a view that comes later too, and an abort is none', async () => {
  await step(() => (scope.run(save, 'a').catch(() => {}), responses.a.reject('no')));
  const text = show();
  expect(text()).toBe('[idle no][idle no][idle][idle]');
  await step(() => scope.run(save, 'a').abort());
  expect(text()).toBe('[idle][idle][idle][idle]');
});

test('a failure that it shows is not reported as unnoticed, and a logout forgets it', async () => {
  jest.useFakeTimers();
  const text = show();
  await step(() => (scope.run(save, 'a'), scope.run(save, 'b'), responses.a.reject('no')));
  jest.runOnlyPendingTimers();
  await step(() => scope.reset());
  expect(text()).toBe('[idle][idle][idle][idle]');
});

test('it takes only a task', () => {
  logged('error');
  expectError(() => renderHook(() => useTaskStatus('SAVE')), 'BAD_ARGUMENT', /useTaskStatus/);
});
