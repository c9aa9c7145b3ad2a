// Builds the board and serves it. With --dev, the page has React's and Millrace's warnings.
import { portFromEnvironment } from '../port.js';
import { buildBoard } from './build.js';

const port = portFromEnvironment();
const { startServer, TICKETS } = await buildBoard(process.argv.includes('--dev') ? 'development' : 'production');
console.log(`Making ${TICKETS.toLocaleString('en')} tickets…`);
try {
  console.log(`The board is at ${(await startServer({ port })).url} (Ctrl+C stops it).`);
} catch (error) {
  if (error.code !== 'EADDRINUSE') throw error;
  console.error(`Port ${port} is in use. Choose another, as in: PORT=${port + 1} npm start`);
  process.exitCode = 1;
}
