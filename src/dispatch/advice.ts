/** The fixes for the errors that every app carries. In production, their messages only name the culprits. */
const ADVICE: [message: RegExp, fix: string][] = [
  [/^A transaction cannot be async/, 'Await before it.'],
  [/^Circular dependency detected/, 'Remove a waitFor.'],
  [/^Endless loop of/, 'Dispatch only when state differs.'],
  [/^Cannot dispatch in the middle/, 'Use dispatcher.wait().'],
  [/does not map to a registered callback\.$/, 'It is removed, or of another dispatcher.'],
  [/^Hooks need React/, 'Use Container from millrace/utils.'],
  // An `undefined` where a store or a constant belongs is nearly always one of these.
  [/but got undefined\.$/, 'Is it a typo, or an import cycle?'],
];

export function withAdvice(message: string): string {
  const advice = ADVICE.find(([pattern]) => pattern.test(message));
  return advice ? `${message} ${advice[1]}` : message;
}
