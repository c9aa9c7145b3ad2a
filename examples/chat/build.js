import { build } from 'vite';
import { prepareExample } from '../prepare.js';
import { onLog } from '../quiet.js';

/** Builds the page into dist/client, and the server into dist/server, unless that is done. */
export function buildChat(mode) {
  process.env.NODE_ENV = mode;
  return prepareExample({ name: 'The chat', folder: import.meta.dirname, mode }, buildBoth);
}

async function buildBoth(mode) {
  const shared = { root: import.meta.dirname, mode, logLevel: 'warn' };
  const output = { entryFileNames: '[name].js', chunkFileNames: '[name].js', assetFileNames: '[name][extname]' };
  await build({
    ...shared,
    build: {
      outDir: 'dist/client',
      rolldownOptions: { input: 'client/main.tsx', output, onLog },
      chunkSizeWarningLimit: 1000,
    },
  });
  await build({
    ...shared,
    build: { outDir: 'dist/server', ssr: 'server/index.ts', rolldownOptions: { external: ['millrace'] } },
  });
}
