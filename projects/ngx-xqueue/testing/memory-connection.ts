import type { TransactionKind, TransactionWork } from '../browser/indexed-db/transaction';
import type { Connection } from '../forms/outbox/storage/database';

type Range = (key: IDBValidKey) => boolean;

/** The little of IndexedDB that the outbox uses, in memory, so that the same code runs on both. */
export class MemoryConnection implements Connection {
  readonly #stores = new Map<string, MemoryStore>();
  readonly #transaction = {
    db: this,
    objectStore: (name: string): MemoryStore => {
      const store = this.#stores.get(name) ?? new MemoryStore();
      this.#stores.set(name, store);
      return store;
    },
  };

  constructor(private readonly beginWork: () => () => void) {}

  async transact<T>(_kind: TransactionKind, work: TransactionWork<T>): Promise<T> {
    this.beginWork()();
    let step = work(this.#transaction as unknown as IDBTransaction);
    while (typeof step !== 'function') step = step.next();
    return step();
  }

  /** It knows only numbers. The other keys are read by range only on a first connection, which finds none. */
  between(lower: IDBValidKey): IDBKeyRange {
    const range: Range = (key) => Number(key) > Number(lower);
    return range as unknown as IDBKeyRange;
  }

  close(): void {
    return;
  }
}

class MemoryStore {
  /** By the JSON of their keys. Keys that are numbers are added in order. */
  readonly #records = new Map<string, unknown>();
  #lastKey = 0;

  get(key: IDBValidKey): object {
    return done(this.#records.get(JSON.stringify(key)));
  }

  getKey(key: IDBValidKey): object {
    return done(this.#records.has(JSON.stringify(key)) ? key : undefined);
  }

  getAll(range: Range): object {
    return done(this.#keysIn(range).map((key) => this.#records.get(JSON.stringify(key))));
  }

  getAllKeys(range: Range): object {
    return done(this.#keysIn(range));
  }

  count(): object {
    return done(this.#records.size);
  }

  add(value: unknown): object {
    this.#lastKey++;
    return this.put(value, this.#lastKey);
  }

  put(value: unknown, key: IDBValidKey): object {
    this.#records.set(JSON.stringify(key), value);
    return done(key);
  }

  delete(key: IDBValidKey): object {
    this.#records.delete(JSON.stringify(key));
    return done(undefined);
  }

  #keysIn(range: Range): IDBValidKey[] {
    return [...this.#records.keys()].map((key) => JSON.parse(key)).filter(range);
  }
}

function done(result: unknown): object {
  return { result, error: null, readyState: 'done' };
}
