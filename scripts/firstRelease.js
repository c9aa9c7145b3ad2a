import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buildSync } from 'esbuild';

const COMMIT = 'df1ee5e';
const root = `${import.meta.dirname}/..`;

/** Bundles a page on release 0.1.0, from the repository's history. A copy with no history gives `undefined`. */
export function bundleOnFirstRelease(file, options) {
  const folder = mkdtempSync(join(tmpdir(), 'millrace-'));
  try {
    try {
      const archive = execFileSync('git', ['archive', COMMIT, 'src', 'tsconfig.json'], { cwd: root, maxBuffer: 1e8 });
      execFileSync('tar', ['-x', '-C', folder], { input: archive });
    } catch {
      return undefined;
    }
    const alias = { 'millrace/core': `${folder}/src/core.ts` };
    const nodePaths = [`${root}/node_modules`];
    return buildSync({ entryPoints: [file], bundle: true, write: false, alias, nodePaths, ...options }).outputFiles[0]
      .text;
  } finally {
    rmSync(folder, { recursive: true });
  }
}
