/** The stored text: writing format 1, and reading it and the older forms. docs/stored-format.md is the contract. */
import type { Untyped } from '../dispatch/actions';
import { fail, wrapError } from '../dispatch/errors';
import { type Codecs, decode, encode, expectSafeJson, expectShort, parseJson } from '../serialize/encoding';
import { isPlainObject } from '../stores/plain';

const FORMAT = 1;

/** Turns the state of one version into that of the next. */
export type Migration = (state: Untyped) => unknown;

export interface Schema {
  migrations: readonly Migration[];
  codecs: Codecs;
  validate?: (state: Untyped) => unknown;
}

export function writeText(state: unknown, { migrations, codecs }: Schema): string {
  const text = `{"_format":${FORMAT},"_version":${migrations.length},"_state":${encode(state, codecs)}}`;
  expectShort(text);
  return text;
}

function unwrap(json: unknown, { migrations, codecs }: Schema): [state: unknown, version: number] {
  const isEnvelope = (value: Record<string, unknown>) =>
    typeof value._format === 'number' ||
    ('_state' in value && ('_version' in value || Object.keys(value).length === 1));
  const envelope = isPlainObject(json) && isEnvelope(json) ? json : { _state: json };
  const {
    _format: format,
    _state: state,
    _version: version = format === undefined ? 0 : undefined,
  } = envelope as Record<string, unknown>;

  if (typeof format === 'number' && format > FORMAT)
    fail('NEWER_DATA', `It is in format ${format}, and this release reads up to ${FORMAT}.`);
  if (typeof version !== 'number' || !Number.isInteger(version) || version < 0)
    fail('BAD_STATE', 'Its _version is not a whole number.');
  if (version > migrations.length)
    fail('NEWER_DATA', `It is version ${version}, and this release knows up to ${migrations.length}.`);
  if (format === FORMAT) return [decode(state, codecs), version];
  if (format !== undefined) fail('BAD_STATE', 'Its _format is unknown.');
  expectSafeJson(state);
  return [state, version];
}

/** Runs the user's step. Whatever it throws is a fault of the data, and never taken for a limit of ours. */
function check<Result>(what: string, step: () => Result): Result {
  let result: Untyped;
  try {
    result = step();
  } catch (cause) {
    throw wrapError('BAD_STATE', `${what} threw`, cause);
  }
  if (typeof result?.then !== 'function') return result;
  result.then(undefined, () => {});
  fail('BAD_STATE', `${what} returned a promise, but must be synchronous.`);
}

/** The state in `text`, migrated and validated. Throws `BAD_STATE`, `NEWER_DATA` or `TOO_LARGE`. */
export function readText(text: string, schema: Schema): unknown {
  const [stored, version] = unwrap(parseJson(text, 1), schema);
  let state = stored;
  for (let from = version; from < schema.migrations.length; from++) {
    const migrate = schema.migrations[from];
    state = check(`migrations[${from}]`, () => migrate(state));
    if (state === undefined) fail('BAD_STATE', `migrations[${from}] returned undefined. Return the new state.`);
  }
  if (check('validate', () => schema.validate?.(state)) === false) fail('BAD_STATE', 'validate rejected it.');
  return state;
}
