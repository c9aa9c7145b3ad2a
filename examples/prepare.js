import { execFileSync } from 'node:child_process';
import { readdirSync, rmSync, writeFileSync } from 'node:fs';
import { buildIfStale } from '../scripts/stale.js';

const root = `${import.meta.dirname}/..`;
/** The last file that the library's build writes. */
const library = `${root}/dist/THIRD_PARTY_LICENSES.txt`;

/** Builds Millrace itself, which the examples import by its name, unless that is done. */
export function prepareLibrary() {
  const inputs = ['src', 'scripts', 'rollup.config.js', 'tsconfig.json', 'package.json', 'package-lock.json'];
  return buildIfStale({ name: 'Millrace', inputs: inputs.map((input) => `${root}/${input}`), output: library }, () =>
    execFileSync(process.execPath, [`${root}/scripts/build.js`], { stdio: 'inherit' }),
  );
}

/** Builds Millrace, and then the example in `folder` into its `dist`, each unless that is done. */
export async function prepareExample({ name, folder, mode = 'production' }, build) {
  await prepareLibrary();
  const sources = readdirSync(folder).filter((entry) => !['dist', 'node_modules'].includes(entry));
  const inputs = [library, ...sources.map((source) => `${folder}/${source}`)];
  const output = `${folder}/dist/.built-for-${mode}`;
  await buildIfStale({ name, inputs, output }, async () => {
    rmSync(`${folder}/dist`, { recursive: true, force: true });
    await build(mode);
    writeFileSync(output, '');
  });
}
