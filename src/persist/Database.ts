const STORE = 'state';

export const resultOf = <Result>(request: IDBRequest<Result>): Promise<Result> =>
  new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });

/** Resolves once the transaction's writes are stored. */
export const commit = (transaction: IDBTransaction): Promise<void> =>
  new Promise((resolve, reject) => {
    transaction.oncomplete = () => resolve();
    transaction.onabort = () => reject(transaction.error);
    // Left to commit itself, a transaction needs one more turn of a page that may be closing.
    transaction.commit?.();
  });

export function abort(transaction: IDBTransaction): void {
  try {
    transaction.abort();
  } catch {
    // It has ended already.
  }
}

/** A connection to one database. It is open only while it is in use, and never keeps another tab waiting. */
export class Database {
  private connection: IDBDatabase | undefined = undefined;
  /** Set while it is being opened. */
  private waiting: { start(): void; fail(error: unknown): void }[] | undefined = undefined;

  constructor(
    private readonly name: string,
    private readonly isInUse: () => boolean,
    private readonly onDeleted: () => void,
  ) {}

  /** Runs `work` in a transaction: at once if the database is open, as a closing page needs. */
  transact<Result>(mode: IDBTransactionMode, work: (store: IDBObjectStore) => Promise<Result>): Promise<Result> {
    return new Promise((resolve, reject) => {
      const start = () => {
        let transaction: IDBTransaction | undefined;
        try {
          transaction = this.connection!.transaction(STORE, mode);
          resolve(work(transaction.objectStore(STORE)));
        } catch (error) {
          // Safari may drop a connection without a word, so the next try opens another.
          if (transaction) abort(transaction);
          else this.close();
          reject(error);
        }
      };
      if (this.connection) return start();
      if (!this.waiting) this.open();
      this.waiting!.push({ start, fail: reject });
    });
  }

  /** Transactions that have begun go on to their end. */
  close(): void {
    this.connection?.close();
    this.connection = undefined;
  }

  private open(): void {
    const request = indexedDB.open(this.name);
    const waiting: typeof this.waiting = (this.waiting = []);
    request.onupgradeneeded = () => request.result.createObjectStore(STORE);
    request.onerror = () => {
      this.waiting = undefined;
      for (const { fail } of waiting) fail(request.error);
    };
    request.onsuccess = () => {
      const connection = (this.connection = request.result);
      this.waiting = undefined;
      connection.onclose = () => this.connection === connection && this.close();
      connection.onversionchange = ({ newVersion }) => {
        this.close();
        if (newVersion === null) this.onDeleted();
      };
      for (const { start } of waiting) start();
      if (!this.isInUse()) this.close();
    };
  }
}
