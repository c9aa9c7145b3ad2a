import { readdirSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { readTutorial } from './tutorial';

const root = resolve(__dirname, '../..');

test('examples/todos is exactly what the tutorial builds', () => {
  const example = `${root}/examples/todos`;
  const paths = ['src', 'public'].flatMap((folder) =>
    readdirSync(`${example}/${folder}`).map((name) => `${folder}/${name}`),
  );
  const files = Object.fromEntries(paths.map((path) => [path, readFileSync(`${example}/${path}`, 'utf8')]));
  expect(files).toEqual(readTutorial(root).at(-1).files);
});
