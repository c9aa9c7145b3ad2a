import { readFileSync } from 'node:fs';
import { nodeResolve } from '@rollup/plugin-node-resolve';
import esbuild from 'rollup-plugin-esbuild';

export const entries = ['index', 'core', 'utils', 'devtools'];

/** Rollup drops directives, and server components need this one to stay on each hook module. */
const keepUseClient = ({ facadeModuleId }) =>
  facadeModuleId?.endsWith('.ts') && readFileSync(facadeModuleId, 'utf8').startsWith("'use client'")
    ? "'use client';"
    : '';

/** One file for each module, so that a bundler can leave out whatever an app doesn't import. */
const output = (format) => ({
  format,
  dir: `dist/${format}`,
  preserveModules: true,
  preserveModulesRoot: 'src',
  entryFileNames: ({ name }) => `${name.replace(/.*node_modules/, 'vendor')}.js`,
  banner: keepUseClient,
  exports: 'named',
  esModule: true,
  generatedCode: { constBindings: true },
});

export default {
  input: entries.map((entry) => `src/${entry}.ts`),
  // devalue is inlined. It ships only ES modules, in syntax that webpack 4 can't parse, and it
  // doesn't promise a stable format, so the version that reads users' saved state is ours to pick.
  external: ['react', 'eventemitter3', 'idb-keyval'],
  plugins: [
    nodeResolve({ extensions: ['.ts', '.js'] }),
    esbuild({ target: 'es2018', include: /\.[jt]s$/, exclude: [], sourceMap: false }),
  ],
  treeshake: { moduleSideEffects: false },
  output: [output('esm'), output('cjs')],
  onwarn(warning) {
    if (warning.code !== 'MODULE_LEVEL_DIRECTIVE') throw new Error(warning.message);
  },
};
