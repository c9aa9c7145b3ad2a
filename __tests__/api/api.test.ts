import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';

const read = (path) => readFileSync(`${__dirname}/../../${path}`, 'utf8');
const api = execFileSync(process.execPath, [`${__dirname}/../../scripts/api.js`], { encoding: 'utf8' });

// After an addition, run `node scripts/api.js --write`. What a release has exported must stay.
test('the public API is the reviewed one', () => expect(api).toBe(read('__tests__/api/api.txt')));

test('every public name has a hover doc', () => expect(api.match(/.*UNDOCUMENTED/g)).toBeNull());

test('every public name is in the reference, and every error code is explained', () => {
  const names = [...api.matchAll(/^(?:class|const|interface|type) (\w+)/gm)].map((match) => match[1]);
  const codes = api.match(/type ErrorCode.*/)[0].match(/[A-Z_]{5,}/g);
  const missingFrom = (page, words) => words.filter((word) => !read(page).includes(`\`${word}\``));
  expect([names.length > 70, codes.length > 20]).toEqual([true, true]);
  expect([...missingFrom('docs/reference.md', names), ...missingFrom('docs/debugging.md', codes)]).toEqual([]);
});
