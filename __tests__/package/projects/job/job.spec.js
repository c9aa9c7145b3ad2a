/* eslint-disable @typescript-eslint/no-require-imports -- a default Jest project */
test('the main job runs, and state can be serialised', () => {
  const Millrace = require('millrace');
  const { add, element } = require('./job.cjs')(Millrace, require('react'));
  add();
  expect(require('react-dom/server').renderToStaticMarkup(element)).toBe('<button>1 and 1</button>');
  expect(Millrace.deserialize(Millrace.serialize(new Set([1])))).toEqual(new Set([1]));
  expect(require('millrace/lib/FluxStore')).toBe(require('millrace/utils').Store);
});
