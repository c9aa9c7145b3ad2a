// An ESLint rule against import circles. The usual plugins pass over imports of types, which tangle files just as much.
import { existsSync, readFileSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import ts from 'typescript';

const target = (from, specifier) => (specifier.startsWith('.') ? `${resolve(dirname(from), specifier)}.ts` : '');

const importsOf = (file) =>
  ts
    .preProcessFile(readFileSync(file, 'utf8'))
    .importedFiles.map(({ fileName }) => target(file, fileName))
    .filter(existsSync);

export default {
  meta: {
    type: 'problem',
    messages: { circle: 'Import circle: {{path}}. Move what they share to a file below them.' },
  },
  create(context) {
    /** The files from which no import leads back to this one. */
    const seen = new Set();
    function wayBack(file) {
      if (file === context.filename) return [file];
      if (seen.has(file)) return undefined;
      seen.add(file);
      for (const next of importsOf(file)) {
        const rest = wayBack(next);
        if (rest) return [file, ...rest];
      }
    }
    return {
      'ImportDeclaration, ExportNamedDeclaration[source], ExportAllDeclaration'(node) {
        const first = target(context.filename, node.source.value);
        const way = existsSync(first) && wayBack(first);
        const path = way && [context.filename, ...way].map((file) => basename(file)).join(' → ');
        if (way) context.report({ node, messageId: 'circle', data: { path } });
      },
    };
  },
};
