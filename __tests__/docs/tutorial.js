import { readFileSync } from 'node:fs';

/** Applies a diff whose hunks are parted by `@@`. The lines that a hunk keeps or removes must be there exactly once. */
function patched(text, diff, path) {
  return diff.split('@@\n').reduce((before, hunk) => {
    const side = (dropped) => hunk.replace(dropped, '').replace(/^./gm, '');
    const parts = `\n${before}`.split(`\n${side(/^\+.*\n/gm)}`);
    if (parts.length !== 2) throw new Error(`This hunk fits ${path} in ${parts.length - 1} places:\n${hunk}`);
    return parts.join(`\n${side(/^-.*\n/gm)}`).slice(1);
  }, text);
}

/**
 * The tutorial's steps, each with its shell commands and with all the files as they are at its end.
 * A block of code belongs to the file that the sentence before it ends with.
 */
export function readTutorial(root) {
  const sections = readFileSync(`${root}/docs/tutorial.md`, 'utf8').split(/^## (?=\d)/m);
  const files = {};
  return sections.slice(1).map((section) => {
    const commands = [];
    for (const [, path, language, code] of section.matchAll(/(?:`([^`\s]+)`:\n\n)?^```(\w+)\n([^]*?)^```/gm)) {
      if (language === 'sh') commands.push(...code.trim().split('\n'));
      else if (!path) throw new Error(`The tutorial doesn't say which file this belongs to:\n${code}`);
      else files[path] = language === 'diff' ? patched(files[path], code, path) : code.replace(/^\/\/ \w+\.tsx?\n/, '');
    }
    return { title: section.split('\n')[0], commands, files: { ...files } };
  });
}
