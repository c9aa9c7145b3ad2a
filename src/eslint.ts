/** `millrace/eslint`: a plugin for ESLint's flat config. It imports nothing at run time. */
import type { Linter, Rule } from 'eslint';
import { exhaustiveDeps } from './eslint/exhaustiveDeps';
import { exhaustiveSources } from './eslint/exhaustiveSources';

/** The plugin's name, for ESLint. */
export const meta = { name: 'millrace', namespace: 'millrace' };

/** The rules, by name. */
export const rules: Record<'exhaustive-sources' | 'exhaustive-deps', Rule.RuleModule> = {
  'exhaustive-sources': exhaustiveSources,
  'exhaustive-deps': exhaustiveDeps,
};

/** `recommended` makes an error of both rules. */
export const configs: { recommended: Linter.Config } = {
  recommended: {
    name: 'millrace/recommended',
    rules: { 'millrace/exhaustive-sources': 'error', 'millrace/exhaustive-deps': 'error' },
  },
};

/**
 * The plugin.
 *
 * @example
 * import millrace from 'millrace/eslint';
 * export default [millrace.configs.recommended];
 */
const plugin = { meta, rules, configs };
configs.recommended.plugins = { millrace: plugin };

export default plugin;
