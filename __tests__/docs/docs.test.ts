import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import ts from 'typescript';

const root = resolve(__dirname, '../..');
const pages = [
  'README.md',
  'CHANGELOG.md',
  ...readdirSync(`${root}/docs`)
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const read = (page) => readFileSync(resolve(root, page), 'utf8');

const { options } = ts.convertCompilerOptionsFromJson(
  {
    target: 'ES2022',
    module: 'ESNext',
    moduleResolution: 'bundler',
    jsx: 'react-jsx',
    strict: true,
    skipLibCheck: true,
    types: ['jest', 'node', 'vite/client'],
    paths: Object.fromEntries(
      ['millrace', 'flux'].flatMap((name) => [
        [name, [`${root}/src/index.ts`]],
        [`${name}/*`, [`${root}/src/*.ts`]],
      ]),
    ),
  },
  root,
);
const parsed = new Map();

/** A page's snippets are the files of one program. One that starts with `// name.ts` can be imported by the others. */
function snippetsOf(page) {
  const blocks = [...read(page).matchAll(/^```(tsx?)\n([^]*?)^```/gm)];
  return new Map(
    blocks.map(([, extension, code], i) => [
      `${__dirname}/${code.match(/^\/\/ (\w+\.tsx?)\n/)?.[1] ?? `snippet${i + 1}.${extension}`}`,
      code,
    ]),
  );
}

test.each(pages.filter((page) => snippetsOf(page).size))('the snippets of %s compile', (page) => {
  const snippets = snippetsOf(page);
  const host = ts.createCompilerHost(options);
  const { getSourceFile, fileExists } = host;
  host.fileExists = (file) => snippets.has(file) || fileExists(file);
  host.getSourceFile = (file, version) => {
    if (snippets.has(file)) return ts.createSourceFile(file, snippets.get(file), version);
    if (!parsed.has(file)) parsed.set(file, getSourceFile(file, version));
    return parsed.get(file);
  };
  const program = ts.createProgram([...snippets.keys(), `${__dirname}/ambient.d.ts`], options, host);
  const problems = [...snippets.keys()]
    .map((file) => program.getSourceFile(file))
    .flatMap((file) => [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)]);
  expect(ts.formatDiagnostics(problems, host)).toBe('');
});

test('every link between pages leads somewhere', () => {
  const anchorsOf = (file) =>
    [...read(file).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = pages.flatMap((page) =>
    [...read(page).matchAll(/\]\((?!https?:)([^)#\s]*)(?:#([^)]+))?\)/g)]
      .filter(([, path, anchor]) => {
        const file = path ? resolve(root, dirname(page), path) : resolve(root, page);
        return !existsSync(file) || (anchor && !anchorsOf(file).includes(anchor));
      })
      .map(([link]) => `${page}: ${link}`),
  );
  expect(broken).toEqual([]);
});

test('every source file that the architecture page names exists', () => {
  const files = readdirSync(`${root}/src`, { recursive: true }).map((file) => `/${file}`);
  const named = [...read('docs/architecture.md').matchAll(/`((?:\w+\/)?\w+\.ts)`/g)].map((match) => match[1]);
  expect(named.length).toBeGreaterThan(20);
  expect(named.filter((name) => !files.some((file) => file.endsWith(`/${name}`)))).toEqual([]);
});
