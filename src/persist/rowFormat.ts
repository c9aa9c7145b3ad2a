/**
 * Stored format 2: a header under the key, a record of all rows, and a record of the changed rows for each write
 * since. One record for each row would make loading several times slower. docs/stored-format.md is the contract.
 */
import type { Untyped } from '../dispatch/actions';
import { fail } from '../dispatch/errors';
import { type Codecs, decode, encode, parseJson } from '../serialize/encoding';
import { expectVersion, type Head, type Log, type Schema, type Stored, writeHead } from './format';
import { randomId } from './Lineage';
import { isSweeping, nextSlice, startSweep, type Sweep } from './Sweep';
import { isPrimitive, type Row, Table } from './Table';

/** What a record and a row of it cost a load, in characters of text that take as long. */
const RECORD_COST = 400;
const ROW_COST = 100;
const LEAST_ROOM = 250_000;

/** The records that a read found: all of them, or only those that follow what the tab has. */
export interface Records {
  log?: Log;
  isWhole: boolean;
  texts: unknown[];
}

/** What a write does to the records. */
export interface RecordWrites {
  put: [number: number, text: string][];
  /** The records with a lower number are deleted first. */
  keepsFrom: number;
}

/** The log of a header, or `undefined` for any other text. */
export function readLog(text: unknown): Log | undefined {
  if (typeof text !== 'string' || text.length > 9999) return undefined;
  try {
    const { _format: format, _log: log } = parseJson(text) as Untyped;
    return format === 2 && [log.first, log.last, log.room].every(Number.isSafeInteger) ? log : undefined;
  } catch {
    return undefined;
  }
}

/** The header and its records as one text, for a copy. It can be put back under the key. */
export function bundle(header: string, texts: unknown[]): string {
  const { _version: version = 0 } = Object(parseJson(header));
  return JSON.stringify({ _format: 2, _version: version, _records: texts });
}

function readRecord(text: unknown, table: Table, codecs: Codecs): void {
  const cells: Untyped = typeof text === 'string' && decode(parseJson(text), codecs);
  if (!Array.isArray(cells) || cells.length % 3) fail('BAD_STATE', 'One of its records is not a list of rows.');
  for (let i = 0; i < cells.length; i += 3) {
    const order = cells[i + 1];
    if (cells[i] === undefined || !Number.isFinite(order) || order < 0)
      fail('BAD_STATE', 'One of its rows has no id, or no order.');
    table.set(cells[i], order ? { value: cells[i + 2], order } : undefined);
  }
}

/** The rows of a text in format 2, or `undefined` for another. Records that are not all there is are laid over `known`. */
export function readRows(
  text: string,
  { log, isWhole, texts }: Records,
  schema: Schema,
  known?: Table,
): Stored | undefined {
  if (!log && !/^\W*_format"\s*:\s*2\b/.test(text.slice(0, 99))) return undefined;
  const { _version: version, _records: bundled } = parseJson(text) as Untyped;
  if (!log && !Array.isArray(bundled)) return undefined;
  expectVersion(version, schema);
  if (log && isWhole && texts.length !== log.last - log.first + 2)
    fail('BAD_STATE', 'Some of its records are missing.');
  const table = new Table(isWhole ? undefined : known);
  for (const record of log ? texts : bundled) readRecord(record, table, schema.codecs);
  return {
    table,
    log,
    version,
    get state() {
      return table.pairs();
    },
  };
}

function writeRecord(entries: Iterable<[unknown, Row | undefined]>, codecs: Codecs): string {
  const cells: unknown[] = [];
  for (const [id, row] of entries) cells.push(id, row ? row.order : 0, row?.value);
  return encode(cells, codecs);
}

interface Written {
  log: Log;
  records: RecordWrites;
  sweep?: Sweep;
}

const roomAfter = (lengthOfAllRows: number) => Math.max(LEAST_ROOM, lengthOfAllRows >> 1);

function writeSlice(table: Table, log: Log, sweep: Sweep, codecs: Codecs): Written {
  const [rows, position] = nextSlice(sweep, table);
  const record = writeRecord(rows, codecs);
  const [last, length] = [log.last + 1, sweep.length + record.length];
  const put: RecordWrites['put'] = [[last, record]];
  if (position < sweep.ids.length)
    return { log: { ...log, last, room: -1 }, records: { put, keepsFrom: 0 }, sweep: { ...sweep, position, length } };
  put.push([0, writeRecord([], codecs)]);
  return { log: { ...log, first: sweep.from, last, room: roomAfter(length) }, records: { put, keepsFrom: sweep.from } };
}

function writeRecords(table: Table, log: Log | undefined, sweep: Sweep | undefined, codecs: Codecs): Written {
  const changed = table.own;
  const last = (log?.last ?? 0) + 1;
  const overhead = RECORD_COST + changed.size * ROW_COST;
  const isEmptied = table.under?.own.size === changed.size && [...changed.values()].every((row) => !row);
  // An id that is an object would match no row of an earlier record.
  const mayAppend = log && !isEmptied && [...changed.keys()].every(isPrimitive);
  if (mayAppend && isSweeping(sweep, log)) return writeSlice(table, log, sweep, codecs);
  const record = mayAppend && overhead < log.room + LEAST_ROOM ? writeRecord(changed, codecs) : undefined;
  if (log && record) {
    const room = log.room - overhead - record.length;
    if (room >= 0) return { log: { ...log, last, room }, records: { put: [[last, record]], keepsFrom: 0 } };
    const started = startSweep(table, log);
    if (started) return writeSlice(table, log, started, codecs);
  }

  const all = writeRecord(table.entries(), codecs);
  const put: RecordWrites['put'] = [[0, all]];
  // A small change is stored beside the rows that include it, so that other tabs need read only that.
  const keepsChange = record && record.length < LEAST_ROOM;
  if (keepsChange) put.push([last, record]);
  return {
    log: { id: log?.id ?? randomId(), first: keepsChange ? last : last + 1, last, room: roomAfter(all.length) },
    records: { put, keepsFrom: Infinity },
  };
}

/** Writes what `table` holds over the table under it, which is what `log` holds. With no log, it writes all rows. */
export function writeRows(
  head: Head,
  table: Table,
  log: Log | undefined,
  sweep: Sweep | undefined,
  codecs: Codecs,
): Written & { text: string } {
  const written = writeRecords(table, log, sweep, codecs);
  return { ...written, text: `${writeHead(2, head)},"_log":${JSON.stringify(written.log)}}` };
}
