import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { setTimeout as realDelay } from 'node:timers/promises';
import { EntityStore, MillraceError, ReduceStore } from 'millrace/core';

/** Counts the actions of one type. */
export class Counter extends ReduceStore {
  static displayName = 'Counter';
  constructor(dispatcher, type = 'ADD') {
    super(dispatcher, { [type]: (count, { by = 1 }) => count + by });
  }
  getInitialState() {
    return 0;
  }
}

export class Rows extends EntityStore {
  static displayName = 'Rows';
  constructor(dispatcher) {
    super(dispatcher, {
      SET: ({ id, value }) => this.set(id, value),
      MERGE: ({ id, value }) => this.merge(id, value),
      DELETE: ({ id }) => this.delete(id),
      CLEAR: () => this.clear(),
    });
  }
}

export const named = (displayName, store) => Object.assign(store, { displayName });

export function raise(error) {
  throw error;
}

export function thrownBy(run) {
  try {
    run();
  } catch (error) {
    return error;
  }
  throw new Error('It did not throw.');
}

export function expectError(run, code, message = /./) {
  const error = thrownBy(run);
  expect(error).toBeInstanceOf(MillraceError);
  expect(error).toMatchObject({ code, message: expect.stringMatching(message) });
}

export function listenTo(source) {
  const listener = jest.fn();
  source.addChangeListener(listener);
  return listener;
}

/** Every action that a dispatcher's callbacks hear from now on. */
export function actionsOf(dispatcher) {
  const actions = [];
  dispatcher.register((action) => actions.push(action));
  return actions;
}

/** Expects output at a console level. Returns the lines. */
export function logged(level) {
  const lines = [];
  jest.spyOn(console, level).mockImplementation((...args) => lines.push(args.map(String).join(' ')));
  return lines;
}

export function deferred() {
  const result = {};
  result.promise = new Promise((resolve, reject) => Object.assign(result, { resolve, reject }));
  return result;
}

/** Lets all promise callbacks run, under fake timers too. */
export const settle = () => realDelay(0);

export async function microtasks() {
  for (let i = 0; i < 30; i++) await undefined;
}

export async function collectGarbage() {
  setFlagsFromString('--expose-gc');
  const gc = runInNewContext('gc');
  for (let i = 0; i < 3; i++) {
    await settle();
    gc();
  }
}

export async function heapUsed() {
  await collectGarbage();
  return process.memoryUsage().heapUsed;
}

/** The library loaded afresh, with its own singleton. */
export function freshLibrary() {
  let library;
  jest.isolateModules(() => (library = jest.requireActual('millrace/core')));
  return library;
}
