/** Checks of what clients send. Each returns a copy that holds only what it has checked. */
import {
  type Change,
  type Cursor,
  LABELS,
  MAX_SETTINGS,
  MAX_TITLE_LENGTH,
  PRIORITIES,
  type Settings,
  STATUSES,
  TEAM,
  type Ticket,
} from '../shared/model';

/** An error whose message is meant for the user. */
export class Refusal extends Error {}

type Rule = [isValid: (value: unknown) => boolean, wanted: string];
type Rules = Record<string, Rule>;

const oneOf = (values: readonly unknown[]): Rule => [(value) => values.includes(value), `one of ${values.join(', ')}`];
const upTo = (most: number): Rule => [
  (value) => Number.isInteger(value) && Number(value) >= 0 && Number(value) <= most,
  `a whole number from 0 to ${most}`,
];
const NAME: Rule = [
  (value) => typeof value === 'string' && /^[\w-]{1,36}$/.test(value),
  '1 to 36 letters, digits or dashes',
];

const TICKET: Rules = {
  title: [
    (value) => typeof value === 'string' && !!value.trim() && value.length <= MAX_TITLE_LENGTH,
    `1 to ${MAX_TITLE_LENGTH} characters`,
  ],
  status: oneOf(STATUSES),
  priority: oneOf(PRIORITIES),
  label: oneOf(LABELS),
  assignee: oneOf(TEAM),
  rank: [(value) => typeof value === 'number' && Math.abs(value) < 1e12, 'a number below a trillion'],
};
const SETTINGS: Rules = Object.fromEntries(Object.entries(MAX_SETTINGS).map(([name, most]) => [name, upTo(most)]));

export function expectObject(value: unknown): Record<string, unknown> {
  if (typeof value === 'object' && value && !Array.isArray(value)) return value as Record<string, unknown>;
  throw new Refusal('An object was expected.');
}

function expectFields<Result>(value: unknown, rules: Rules, which: 'all' | 'some'): Result {
  const given = expectObject(value);
  const names = Object.keys(rules).filter((name) => which === 'all' || name in given);
  if (!names.length) throw new Refusal(`Give at least one of ${Object.keys(rules).join(', ')}.`);
  for (const name of names) {
    const [isValid, wanted] = rules[name];
    if (!isValid(given[name])) throw new Refusal(`The ${name} must be ${wanted}.`);
  }
  return Object.fromEntries(names.map((name) => [name, given[name]])) as Result;
}

export function expectChange(value: unknown): Change {
  const rules = { kind: oneOf(['put', 'edit', 'delete']), id: NAME };
  const { kind, id } = expectFields<Pick<Change, 'kind' | 'id'>>(value, rules, 'all');
  const { ticket, fields } = expectObject(value);
  if (kind === 'put') return { kind, id, ticket: expectFields<Ticket>(ticket, TICKET, 'all') };
  return kind === 'edit' ? { kind, id, fields: expectFields(fields, TICKET, 'some') } : { kind, id };
}

export const expectSettings = (value: unknown) => expectFields<Partial<Settings>>(value, SETTINGS, 'some');

export const expectCursor = (value: unknown) =>
  value === null ? null : expectFields<Cursor>(value, { run: NAME, revision: upTo(Number.MAX_SAFE_INTEGER) }, 'all');
