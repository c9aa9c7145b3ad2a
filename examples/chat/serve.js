// Builds the chat app and serves it. With --dev, the page has the developer tools.
import { portFromEnvironment } from '../port.js';
import { buildChat } from './build.js';

const port = portFromEnvironment();
await buildChat(process.argv.includes('--dev') ? 'development' : 'production');
const { startServer } = await import('./dist/server/index.js');
console.log(`Chat: ${(await startServer({ port })).url}`);
