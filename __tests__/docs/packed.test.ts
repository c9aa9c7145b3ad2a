import { readdirSync, readFileSync } from 'node:fs';

const docs = `${__dirname}/../../docs`;

test('no page links to source files, which the package leaves out', () => {
  const links = readdirSync(docs)
    .filter((name) => name.endsWith('.md'))
    .flatMap((name) => readFileSync(`${docs}/${name}`, 'utf8').match(/\]\(\.\.\/(?!README|CHANGELOG)[^)]*\)/g) ?? []);
  expect(links).toEqual([]);
});
