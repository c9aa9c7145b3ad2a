const ADD = { type: 'ADD', source: 'TEST', text: 'oil' };

beforeEach(() => {
  jest.resetModules();
  for (const module of ['flux', '../src/AppDispatcher', '../src/NoteStore']) jest.dontMock(module);
});

/** Drives the store as flux's testing guide does. */
function expectToDrive() {
  const { dispatcher } = require('../src/AppDispatcher');
  const { notes } = require('../src/NoteStore');
  const listener = jest.fn();
  notes.addListener(listener);
  expect(dispatcher.register).toHaveBeenCalledTimes(1);
  const callback = dispatcher.register.mock.calls[0][0];
  expect(() => notes.hasChanged()).toThrow(/Must be invoked while dispatching/);
  dispatcher.isDispatching = () => true;
  callback(ADD);
  expect([notes.getState(), notes.hasChanged(), listener.mock.calls.length]).toEqual([['TEST:oil'], true, 1]);
  callback({ type: 'OTHER' });
  expect([notes.hasChanged(), listener.mock.calls.length]).toEqual([false, 1]);
  expect(notes.getDispatcher()).toBe(dispatcher);
}

test("the app's dispatcher is automocked", () => {
  jest.doMock('../src/AppDispatcher');
  expectToDrive();
});

test('flux is automocked', () => {
  jest.doMock('flux');
  expectToDrive();
});

test('a real dispatcher is spied on', () => {
  jest.spyOn(require('../src/AppDispatcher').dispatcher, 'register');
  expectToDrive();
});

test('a store is handed an action directly', () => {
  jest.spyOn(require('../src/AppDispatcher').dispatcher, 'isDispatching').mockReturnValue(true);
  const { notes } = require('../src/NoteStore');
  notes.__invokeOnDispatch(ADD);
  expect(notes.getState()).toEqual(['TEST:oil']);
});

test('a store waits for an automocked store', () => {
  jest.doMock('../src/AppDispatcher');
  jest.doMock('../src/NoteStore');
  const { dispatcher } = require('../src/AppDispatcher');
  const { notes } = require('../src/NoteStore');
  const { total } = require('../src/TotalStore');
  notes.getDispatchToken.mockReturnValue('notes');
  notes.hasChanged.mockReturnValue(true);
  dispatcher.isDispatching.mockReturnValue(true);
  dispatcher.register.mock.calls[0][0](ADD);
  expect([dispatcher.waitFor.mock.calls, total.count]).toEqual([[[['notes']]], 1]);
});

test('a container follows an automocked store', () => {
  jest.doMock('../src/AppDispatcher');
  jest.doMock('../src/NoteStore');
  const { dispatcher } = require('../src/AppDispatcher');
  const { notes } = require('../src/NoteStore');
  const remove = jest.fn();
  notes.getDispatcher.mockReturnValue(dispatcher);
  notes.addListener.mockReturnValue({ remove });
  notes.getState.mockReturnValue(['old']);
  const screen = require('react-test-renderer').create(require('react').createElement(require('../src/Notes').Notes));
  expect(screen.toJSON()).toBe('Notes old');
  notes.getState.mockReturnValue(['new']);
  notes.addListener.mock.calls[0][0]();
  dispatcher.register.mock.calls[0][0]({});
  expect(screen.toJSON()).toBe('Notes new');
  screen.unmount();
  expect([notes.addListener, remove, dispatcher.unregister].map(({ mock }) => mock.calls.length)).toEqual([1, 1, 1]);
});

// It comes last, since Jest keeps a factory for the later mocks of that module.
test('the dispatcher is a fake from a factory', () => {
  jest.doMock('../src/AppDispatcher', () => ({ dispatcher: { register: jest.fn(), isDispatching: jest.fn() } }));
  expectToDrive();
});
