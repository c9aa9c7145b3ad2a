import { readdirSync, statSync } from 'node:fs';

/** When a file, or anything in a folder, last changed. A folder's own time tells of a file that was deleted. */
function changedAt(path) {
  const stats = statSync(path);
  const inside = stats.isDirectory() ? readdirSync(path).map((name) => changedAt(`${path}/${name}`)) : [];
  return Math.max(stats.mtimeMs, ...inside);
}

/**
 * Runs `build` unless `output`, the last file that it writes, is newer than all of `inputs`. Says which it did.
 */
export async function buildIfStale({ name, inputs, output }, build) {
  const builtAt = statSync(output, { throwIfNoEntry: false })?.mtimeMs ?? 0;
  if (inputs.every((input) => changedAt(input) <= builtAt)) return console.log(`${name} is already built.`);
  console.log(`${name} is being built…`);
  await build();
}
