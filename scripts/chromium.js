import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome'];

function launchOptions(args) {
  const candidates = process.env.PATH.split(delimiter).flatMap((folder) => NAMES.map((name) => join(folder, name)));
  const executablePath = process.env.CHROMIUM ?? candidates.find(existsSync);
  if (!executablePath) throw new Error('Chromium is not on the PATH. Install it, or set CHROMIUM to its path.');
  const quiet = [
    '--disable-gpu',
    '--disable-quic',
    '--disable-background-networking',
    '--disable-component-update',
    '--disable-sync',
  ];
  return { executablePath, args: [...quiet, ...args] };
}

/** Starts the browser named by `CHROMIUM`, or the first on the PATH. */
export const launchChromium = (args = [], options = {}) => chromium.launch({ ...launchOptions(args), ...options });

/** The same, with its storage on disk in `folder`, as a user's is. Other profiles keep theirs in memory. */
export const launchChromiumProfile = (folder) => chromium.launchPersistentContext(folder, launchOptions([]));
