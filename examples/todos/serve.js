// Serves a production build or, with --dev, the source with hot reloading and the developer tools.
import react from '@vitejs/plugin-react';
import { build, createServer, preview } from 'vite';
import { portFromEnvironment } from '../port.js';
import { prepareExample, prepareLibrary } from '../prepare.js';
import { onLog } from '../quiet.js';

const address = { host: '127.0.0.1', port: portFromEnvironment(), strictPort: true };
const config = {
  root: import.meta.dirname,
  plugins: [react()],
  logLevel: 'warn',
  build: { rolldownOptions: { onLog } },
  server: address,
  preview: address,
};
const isDev = process.argv.includes('--dev');
await (isDev ? prepareLibrary() : prepareExample({ name: 'The todo app', folder: config.root }, () => build(config)));
const server = isDev ? await (await createServer(config)).listen() : await preview(config);
console.log(`Todos: http://127.0.0.1:${server.httpServer.address().port}/`);
