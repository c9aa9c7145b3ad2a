import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';

/** Writes text as it is, and anything else as JSON. */
export function write(path, content) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, `${typeof content === 'string' ? content : JSON.stringify(content, null, 2)}\n`);
}
