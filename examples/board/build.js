import react from '@vitejs/plugin-react';
import { build } from 'vite';
import { prepareExample } from '../prepare.js';
import { onLog } from '../quiet.js';

/** Builds the page into dist/client and the server into dist/server, unless that is done. Returns the server's module. */
export async function buildBoard(mode = 'production') {
  process.env.NODE_ENV = mode;
  const shared = { root: import.meta.dirname, mode, logLevel: 'warn' };
  await prepareExample({ name: 'The board', folder: shared.root, mode }, async () => {
    const page = { outDir: 'dist/client', rolldownOptions: { onLog }, chunkSizeWarningLimit: 1000 };
    await build({ ...shared, plugins: [react()], build: { ...page, minify: mode === 'production' } });
    await build({ ...shared, build: { outDir: 'dist/server', ssr: 'server/index.ts' } });
  });
  return import('./dist/server/index.js');
}
