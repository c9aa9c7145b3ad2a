import { TextDecoder, TextEncoder } from 'node:util';
import fc from 'fast-check';

// SEED=<n> tries other random cases.
fc.configureGlobal({ seed: Number(process.env.SEED ?? 20261220) });
// jsdom lacks these, and react-dom/server needs them.
Object.assign(globalThis, { TextEncoder, TextDecoder });

// A test fails on any warning or logged error that it has not asked for with `logged`.
const unexpected = [];
beforeEach(() => {
  for (const level of ['error', 'warn'])
    jest.spyOn(console, level).mockImplementation((...args) => unexpected.push(args));
});
afterEach(() => {
  jest.useRealTimers();
  expect(unexpected.splice(0)).toEqual([]);
});
