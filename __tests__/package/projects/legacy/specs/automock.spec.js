// Jest once mocked every module by default, and old suites still ask for that.
jest.enableAutomock();
jest.dontMock('flux/utils');
jest.dontMock('../src/NoteStore');

test('with every other module mocked, a store is driven through its registered callback', () => {
  const { dispatcher } = require('../src/AppDispatcher');
  const { notes } = require('../src/NoteStore');
  dispatcher.isDispatching.mockReturnValue(true);
  dispatcher.register.mock.calls[0][0]({ type: 'ADD', source: 'TEST', text: 'oil' });
  expect(notes.getState()).toEqual(['TEST:oil']);
});
