// Builds the package. docs/architecture.md says what each output is for.
import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { rollup } from 'rollup';
import config, { entries } from '../rollup.config.js';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const require = createRequire(import.meta.url);
// An ES module had to write flux/utils with its extension.
const subpaths = [...entries.filter((entry) => entry !== 'index'), 'utils.js'];

/** flux's deep paths, each with the entry and the export that it stands for. */
const deepPaths = {
  Dispatcher: ['core', 'Dispatcher'],
  FluxStore: ['utils', 'Store'],
  FluxReduceStore: ['utils', 'ReduceStore'],
  FluxContainer: ['utils', 'Container'],
  FluxMixinLegacy: ['utils', 'Mixin'],
};

function write(path, content) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, `${typeof content === 'string' ? content : JSON.stringify(content, null, 2)}\n`);
}

async function writeModules() {
  const bundle = await rollup(config);
  for (const output of config.output) await bundle.write(output);
  const declarations = ['--noEmit', 'false', '--declaration', '--emitDeclarationOnly', '--outDir', 'dist/cjs'];
  execFileSync(process.execPath, [require.resolve('typescript/bin/tsc'), ...declarations], { stdio: 'inherit' });

  write('dist/cjs/package.json', { type: 'commonjs', sideEffects: false });
  write('dist/esm/package.json', { type: 'module', sideEffects: false });
}

/** Node's `import` gets these wrappers around the CommonJS build, and so the same singleton as `require`. */
function writeNodeWrappers() {
  write('dist/node/package.json', { type: 'module', sideEffects: false });
  for (const entry of entries) {
    const from = `'../cjs/${entry}.js'`;
    const exported = require(`../dist/cjs/${entry}.js`);
    const names = Object.keys(exported).filter((name) => name !== 'default');
    const code = [`export { ${names.join(', ')} } from ${from};`];
    const types = [`export * from ${from};`];
    if (exported.default) {
      const members = Object.keys(exported.default).filter((name) => name !== 'default');
      const head = `import { ${members.join(', ')} } from ${from};`;
      if (exported.default === exported) code.push(`export { default } from ${from};`);
      else code.push(head, `export default { ${members.join(', ')} };`);
      types.push(
        head,
        `declare const members: { ${members.map((name) => `${name}: typeof ${name}`).join('; ')} };`,
        'export default members;',
      );
    }
    write(`dist/node/${entry}.js`, code.join('\n'));
    write(`dist/node/${entry}.d.ts`, types.join('\n'));
  }
}

/**
 * Each leads to the same build that the tool picks for the main entry, so there is one copy of each
 * class: in lib/ through a folder's `main` and `module`, and in dist/lib/ through our `imports`.
 */
function writeDeepPaths() {
  write('lib/package.json', { type: 'commonjs' });
  for (const [file, [entry, name]] of Object.entries(deepPaths)) {
    const code = (from) =>
      name === 'Container'
        ? ['create', 'createFunctional'].map((key) => `exports.${key} = require('${from}').${name}.${key};`).join('\n')
        : `module.exports = require('${from}').${name};`;
    write(`lib/${file}.js`, code(`../${entry}`));
    write(`dist/lib/${file}.cjs`, code(`#${entry}`));
    write(
      `lib/${file}.d.ts`,
      `import entry = require('../dist/cjs/${entry}');\nimport ${name} = entry.${name};\nexport = ${name};`,
    );
  }
}

function writeFoldersForToolsThatIgnoreExports() {
  for (const subpath of subpaths) {
    const entry = subpath.replace('.js', '');
    write(`${subpath}/package.json`, {
      main: `../dist/cjs/${entry}.js`,
      module: `../dist/esm/${entry}.js`,
      types: `../dist/cjs/${entry}.d.ts`,
      sideEffects: false,
    });
  }
}

function writeScriptTagBuild() {
  const globalReact = {
    name: 'global-react',
    setup(plugin) {
      plugin.onResolve({ filter: /^react$/ }, () => ({ path: 'react', namespace: 'global' }));
      plugin.onLoad({ filter: /./, namespace: 'global' }, () => ({ contents: 'module.exports = self.React || {};' }));
    },
  };
  return build({
    stdin: { contents: "export * from './index.js'; export * as utils from './utils.js';", resolveDir: 'dist/esm' },
    outfile: 'dist/millrace.min.js',
    globalName: 'Millrace',
    bundle: true,
    minify: true,
    target: 'es2018',
    define: { 'process.env.NODE_ENV': '"production"' },
    banner: { js: '/*! Millrace, MIT licence. Includes other work: see THIRD_PARTY_LICENSES.txt. */' },
    plugins: [globalReact],
  });
}

function writeLicences() {
  const notice = (name) => {
    const file = readdirSync(`node_modules/${name}`).find((each) => /^LICEN[CS]E/.test(each));
    return `${name}\n\n${readFileSync(`node_modules/${name}/${file}`, 'utf8')}`;
  };
  write('dist/THIRD_PARTY_LICENSES.txt', ['devalue', 'eventemitter3'].map(notice).join('\n\n'));
}

for (const folder of ['dist', 'lib', ...subpaths]) rmSync(folder, { recursive: true, force: true });
await writeModules();
writeNodeWrappers();
writeDeepPaths();
writeFoldersForToolsThatIgnoreExports();
await writeScriptTagBuild();
writeLicences();
