import millrace from 'millrace/eslint';

export default [
  millrace.configs.recommended,
  { plugins: { millrace }, rules: { 'millrace/exhaustive-sources': 'warn', 'millrace/exhaustive-deps': 'warn' } },
];
