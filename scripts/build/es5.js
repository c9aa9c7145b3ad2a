// The builds for old tools: ES5 modules, and flux's two files for a <script> tag. They are made from dist/esm.
import { babel } from '@rollup/plugin-babel';
import { build } from 'esbuild';
import { rollup } from 'rollup';
import { write } from './write.js';

export async function writeEs5Modules(entries, external) {
  const bundle = await rollup({
    input: entries.map((entry) => `dist/esm/${entry}.js`),
    external,
    treeshake: { moduleSideEffects: false },
    plugins: [
      babel({
        babelHelpers: 'bundled',
        babelrc: false,
        configFile: false,
        presets: [['@babel/preset-env', { exclude: ['transform-typeof-symbol'] }]],
        // A subclass that is compiled to ES5 calls its superclass, and needs it to set up the same object.
        assumptions: { noClassCalls: true, superIsCallableConstructor: true },
      }),
    ],
    onwarn(warning) {
      if (warning.code !== 'MODULE_LEVEL_DIRECTIVE') throw new Error(warning.message);
    },
  });
  const shared = { exports: 'named', esModule: true, hoistTransitiveImports: false, generatedCode: 'es5' };
  await bundle.write({
    ...shared,
    format: 'esm',
    dir: 'dist/es5/esm',
    preserveModules: true,
    preserveModulesRoot: 'dist/esm',
  });
  await bundle.write({ ...shared, format: 'cjs', dir: 'dist/es5/cjs' });
  write('dist/es5/esm/package.json', { type: 'module', sideEffects: false });
}

/** `React` is looked up when it is used, since flux's script could come before React's. */
const umd = (name, dependencies) => ({
  banner: {
    js: `/*! Millrace, MIT licence. Includes other work: see THIRD_PARTY_LICENSES.txt. */
(function (root, factory) {
  if (typeof exports === 'object' && typeof module === 'object') module.exports = factory(${dependencies.map((each) => `require('${each}')`)});
  else if (typeof define === 'function' && define.amd) define(${JSON.stringify(dependencies)}, factory);
  else root.${name} = factory({ get Component() { return root.React.Component; } });
})(typeof self === 'object' ? self : this, function (givenReact) {`,
  },
  footer: { js: `return ${name}.default;\n});` },
});

const givenReact = {
  name: 'given-react',
  setup(plugin) {
    plugin.onResolve({ filter: /^react$/ }, () => ({ path: 'react', namespace: 'given' }));
    plugin.onLoad({ filter: /./, namespace: 'given' }, () => ({ contents: 'module.exports = givenReact;' }));
  },
};

export async function writeFluxScripts() {
  const scripts = { Flux: ['index', []], FluxUtils: ['utils', ['react']] };
  for (const [name, [entry, dependencies]] of Object.entries(scripts)) {
    for (const minify of [false, true]) {
      await build({
        stdin: { contents: `export { default } from './${entry}.js';`, resolveDir: 'dist/es5/esm' },
        outfile: `dist/${name}${minify ? '.min' : ''}.js`,
        globalName: name,
        bundle: true,
        minify,
        target: 'es5',
        conditions: ['require'],
        define: { 'process.env.NODE_ENV': minify ? '"production"' : '"development"' },
        plugins: [givenReact],
        ...umd(name, dependencies),
      });
    }
  }
}
