const millrace = require('millrace/eslint');

module.exports = [
  millrace.configs.recommended,
  { plugins: { millrace }, rules: { 'millrace/exhaustive-sources': 'warn', 'millrace/exhaustive-deps': 'warn' } },
];
