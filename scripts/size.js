// The bytes that each import adds to an app: bundled, minified and gzipped, with all but React included.
import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';

const imports = [
  { names: 'Dispatcher', budget: 2500 },
  { names: 'dispatcher, Store, useStateFromStores', budget: 5500 },
  { names: 'dispatcher, ReduceStore, EntityStore, derive, useStateFromStores' },
  { names: 'dispatcher, ReduceStore, useStateFromStores, persist' },
  { names: '*' },
];

for (const { names, budget } of imports) {
  const { outputFiles } = await build({
    stdin: {
      contents: `export ${names === '*' ? '*' : `{ ${names} }`} from 'millrace';`,
      resolveDir: import.meta.dirname,
    },
    bundle: true,
    minify: true,
    format: 'esm',
    external: ['react'],
    define: { 'process.env.NODE_ENV': '"production"' },
    write: false,
  });
  if (process.env.SHOW && budget) console.log(outputFiles[0].text);
  const bytes = gzipSync(outputFiles[0].contents, { level: 9 }).length;
  console.log(`${String(bytes).padStart(6)} bytes  ${names}${budget ? ` (budget ${budget})` : ''}`);
  if (bytes > budget) process.exitCode = 1;
}
