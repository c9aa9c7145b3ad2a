import { EntityStore } from '../entities/EntityStore';
import { tableOf } from '../entities/EntityTable';
import { abort, commit, type Database, resultOf } from './Database';
import type { Driver, Found } from './Driver';
import { type Log, readText } from './format';
import { isNote, tabOf } from './notes';
import type { Writes } from './Replica';
import { bundle, readLog, readRows } from './rowFormat';
import { RowReplica } from './RowReplica';

// Array keys can't clash with the keys of texts, and need no new object store, which an open tab would block.
const recordsOf = (key: string, from = 0, to = Infinity) => IDBKeyRange.bound([key, 'rows', from], [key, 'rows', to]);
const notesOf = (key: string) => IDBKeyRange.bound([key, 'note'], [key, 'note', []]);
const allBeside = (key: string) => IDBKeyRange.bound([key], [key, []]);

function put(store: IDBObjectStore, key: string, { text, records }: Writes): void {
  const keepsFrom = records ? records.keepsFrom : Infinity;
  if (keepsFrom) store.delete(recordsOf(key, 0, keepsFrom - 1));
  for (const [number, record] of records?.put ?? []) store.put(record, [key, 'rows', number]);
  store.put(text, key);
}

/** Drives IndexedDB, where a read and the write that follows it are one transaction. */
export function databaseDriver(database: Database, announce: (key: string, wasRemoved: boolean) => void) {
  /** The transactions that wait for an answer. A page that is closing or frozen never hears it, and holds up the rest. */
  const reading = new Set<IDBTransaction>();

  function interrupt(): void {
    reading.forEach(abort);
    reading.clear();
  }

  async function find(store: IDBObjectStore, key: string, known: Log | undefined): Promise<Found> {
    const requests = [
      store.get(key),
      store.getAll(notesOf(key)),
      store.getAll(recordsOf(key, known && known.last + 1)),
    ];
    const [text = null, notes, later] = await Promise.all(requests.map(resultOf));
    if (text !== null && typeof text !== 'string') throw new TypeError(`The key holds ${typeof text}, not text.`);
    const log = readLog(text);
    const isPartial =
      !!known && known.id === log?.id && known.last + later.length === log.last && known.last >= log.first - 1;
    const texts: unknown[] = known && !isPartial ? await resultOf(store.getAll(recordsOf(key))) : later;
    return {
      text,
      notes: (notes as unknown[]).filter(isNote).map((note) => [tabOf(note), note]),
      isPartial,
      parse: (schema, table) =>
        readRows(text, { log, isWhole: !isPartial, texts }, schema, table) ?? readText(text, schema),
      whole: () => (log ? bundle(text, texts) : text),
      stranded: () => (!log && texts.length ? bundle(text, texts) : undefined),
      *commit(writes, spentNotes) {
        // An older release deletes the header alone.
        const hasOrphans = text === null && texts.length > 0;
        if (!writes && !hasOrphans && !spentNotes.length) return;
        try {
          if (hasOrphans) store.delete(recordsOf(key));
          if (writes) put(store, key, writes);
          for (const name of spentNotes) store.delete([key, 'note', name]);
        } catch (error) {
          abort(store.transaction);
          throw error;
        }
        yield commit(store.transaction);
        if (writes) announce(key, false);
      },
    };
  }

  /** Stores a text, or deletes the key, along with all that was kept beside it. */
  async function replace(key: string, text?: string): Promise<void> {
    await database.transact('readwrite', (store) => {
      store.delete(allBeside(key));
      if (text === undefined) store.delete(key);
      else store.put(text, key);
      return commit(store.transaction);
    });
    announce(key, text === undefined);
  }

  const driver: Driver = {
    isAtomic: true,
    isShared: true,
    isAsync: true,
    *read(key, log) {
      return yield database.transact('readwrite', (store) => {
        reading.add(store.transaction);
        return find(store, key, log).then(
          (found) => (reading.delete(store.transaction) ? found : undefined),
          (error) => (reading.delete(store.transaction) ? Promise.reject(error) : undefined),
        );
      });
    },
    putNote(key, [name, text]) {
      interrupt();
      const stored = database.transact('readwrite', (store) => {
        store.put(text, [key, 'note', name]);
        return commit(store.transaction);
      });
      // The page may not see the transaction end. A tab that reads on this news waits behind it.
      announce(key, false);
      return stored;
    },
    *remove(key) {
      yield replace(key);
    },
    *keys() {
      const keys: unknown[] = yield database.transact('readonly', (store) => resultOf(store.getAllKeys()));
      const owners = keys.map((key) => (Array.isArray(key) && ['rows', 'note'].includes(key[1]) ? key[0] : key));
      return [...new Set(owners)].filter((key) => typeof key === 'string');
    },
    createReplica(draft) {
      const { core, subject, rules } = draft;
      // A `rehydrate` or `merge` of the store's own takes whole states.
      const isByRow = core.hasOnlyRows() && core.store.rehydrate === EntityStore.prototype.rehydrate;
      if (!isByRow || rules.merge || subject.isInitializer) return undefined;
      return new RowReplica(draft, tableOf(core)!);
    },
  };
  return { driver, replace, interrupt };
}
