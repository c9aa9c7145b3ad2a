import type { Untyped } from '../dispatch/actions';
import { type ErrorCode, type MillraceError, reportTo, wrapError } from '../dispatch/errors';
import type { StoreCore } from '../stores/StoreCore';
import { isServerCopy } from '../scope/ServerCopy';
import type { Steps } from './Lane';
import type { PersistError, Settings } from './options';
import { isPage } from './page';
import { type BuiltInStorage, memoryStorage } from './storage';

const COPY_SUFFIXES = ['.corrupt', '.corrupt.2', '.corrupt.3', '.corrupt.4', '.corrupt.5'];

/** One key in one storage, with its copies. Each fault of the storage is reported here, then thrown. */
export class Slot {
  storage: BuiltInStorage;
  /** Whether the storage answers with promises. */
  isAsync = false;
  private hasBeenRead = false;

  constructor(
    private readonly core: StoreCore,
    private readonly settings: Settings,
  ) {
    this.storage = this.chooseStorage();
  }

  report(code: ErrorCode, outcome: string, cause: unknown): PersistError {
    const { key, onError } = this.settings;
    const error = Object.assign(wrapError(code, `"${key}" (${this.core.name()}) ${outcome}`, cause), { key });
    reportTo(onError, error);
    return error;
  }

  *read(): Steps<string | null> {
    try {
      const text = yield* this.get(this.settings.key);
      this.hasBeenRead = true;
      return text;
    } catch (cause) {
      if (this.hasBeenRead || (cause as Error)?.name !== 'SecurityError') {
        throw this.report('READ_FAILED', 'could not be read, so it is not written over', cause);
      }
      this.storage = this.fallBackToMemory(cause);
      return null;
    }
  }

  *write(text: string): Steps {
    try {
      yield this.storage.setItem(this.settings.key, text);
    } catch (cause) {
      throw this.report('WRITE_FAILED', 'could not be saved; the next change or flush() tries again', cause);
    }
  }

  *remove(): Steps {
    const { key } = this.settings;
    try {
      yield this.storage.removeItem(key);
      for (const suffix of COPY_SUFFIXES) {
        // A copy that can't be read may be there all the same.
        const copy = yield* this.get(key + suffix, '');
        if (copy !== null) yield this.storage.removeItem(key + suffix);
      }
    } catch (cause) {
      throw this.report('WRITE_FAILED', 'could not be deleted; the next change or flush() tries again', cause);
    }
  }

  /** Copies unusable text aside, never over a different copy. If it can't, it returns why the key must be left alone. */
  *keepCopy(text: string, fault: MillraceError): Steps<PersistError | undefined> {
    let obstacle: unknown = `there are ${COPY_SUFFIXES.length} other copies`;
    try {
      for (const suffix of COPY_SUFFIXES) {
        const copyKey = this.settings.key + suffix;
        const earlier = yield* this.get(copyKey);
        if (earlier === null) yield this.storage.setItem(copyKey, text);
        else if (earlier !== text) continue;
        return void this.report('BAD_STATE', `is not loaded, and is copied to "${copyKey}"`, fault);
      }
    } catch (cause) {
      obstacle = (cause as Error)?.message;
    }
    return this.report('BAD_STATE', `is not loaded, and is left alone as it could not be copied (${obstacle})`, fault);
  }

  private *get(key: string, ifUnreadable?: string): Steps<string | null> {
    try {
      const answer = this.storage.getItem(key);
      this.isAsync = typeof (answer as Untyped)?.then === 'function';
      const text: unknown = yield answer;
      if (typeof text === 'string' || text === null || text === undefined) return text ?? null;
      throw new TypeError(`getItem gave ${typeof text}, not text.`);
    } catch (error) {
      if (ifUnreadable === undefined) throw error;
      return ifUnreadable;
    }
  }

  private chooseStorage(): BuiltInStorage {
    const given: BuiltInStorage | undefined = this.settings.storage;
    if (isServerCopy(this.core.router)) return memoryStorage();
    try {
      const isMissing = given ? typeof given.exists === 'function' && !given.exists() : !isPage();
      if (isMissing && !isPage()) return memoryStorage();
      return (!isMissing && (given ?? window.localStorage)) || this.fallBackToMemory('This browser does not offer it.');
    } catch (cause) {
      return this.fallBackToMemory(cause);
    }
  }

  private fallBackToMemory(cause: unknown): BuiltInStorage {
    this.report('STORAGE_BLOCKED', 'is kept in memory alone, as its storage is blocked', cause);
    return memoryStorage();
  }
}
