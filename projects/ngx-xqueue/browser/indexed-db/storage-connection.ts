import { xTimeout } from '../../promises/timeout';
import type { Clock } from '../../util/clock';
import { noop } from '../../util/reporting';
import { openDatabase, type OpenOptions } from './open-database';
import type { TransactionKind, TransactionWork } from './transaction';
import { TransactionRun } from './transaction-run';

const OPEN_TIMEOUT_MS = 10_000;

export interface StorageOptions extends OpenOptions {
  /** Times the wait for a blocked database. */
  readonly clock?: Clock;
}

/**
 * A connection to a database that all tabs share. It opens on first need, and again after it was
 * lost. When the page goes away it hands the database over: it aborts its transactions and closes,
 * and does their work again when the page returns.
 */
export class StorageConnection {
  readonly #options: StorageOptions;
  readonly #runs = new Set<TransactionRun<unknown>>();
  #opening: Promise<IDBDatabase> | undefined;
  #isClosed = false;

  constructor(options: StorageOptions) {
    this.#options = options;
    options.page.onChange(() => {
      if (options.page.isAway) this.#handOver();
      else this.#settleStrandedRuns();
    });
  }

  /** Runs `work` in a transaction, more than once if the page goes away before it commits. */
  async transact<T>(kind: TransactionKind, work: TransactionWork<T>): Promise<T> {
    const { page } = this.#options;
    for (;;) {
      while (page.isAway) await page.nextChange();
      this.#opening ??= this.#open();
      const opening = this.#opening;
      const { departure } = page;
      let run: TransactionRun<T> | undefined;
      try {
        const database = await opening;
        if (opening !== this.#opening) continue;
        const { stores, mode, durability } = kind;
        run = new TransactionRun(database.transaction(stores, mode, { durability }), work);
        this.#runs.add(run);
        return await run.result;
      } catch (error) {
        const wasHandedOver = run ? run.canRepeat : departure.aborted;
        if (wasHandedOver) continue;
        // The connection itself may be at fault: iOS loses them without an event.
        this.#disconnect(opening);
        throw error;
      } finally {
        if (run) this.#runs.delete(run);
        if (this.#isClosed && run) this.#disconnect(opening);
      }
    }
  }

  /** Closes the connection. Work that comes later opens one for itself alone. */
  close(): void {
    this.#isClosed = true;
    this.#disconnect(this.#opening);
  }

  #open(): Promise<IDBDatabase> {
    const { name, page, clock } = this.#options;
    const connecting = this.#connect(() => this.#disconnect(opening));
    const opening: Promise<IDBDatabase> = xTimeout(connecting, {
      milliseconds: OPEN_TIMEOUT_MS,
      message: `ngx-xqueue: the database "${name}" is blocked, perhaps by another tab`,
      // WebKit may never answer a request that was under way when its page went away.
      signal: page.departure,
      clock,
    });
    opening.catch(() => closeWhenOpen(connecting));
    return opening;
  }

  async #connect(onLost: () => void): Promise<IDBDatabase> {
    const database = await openDatabase(this.#options);
    database.onversionchange = onLost;
    database.onclose = onLost;
    return database;
  }

  #disconnect(opening: Promise<IDBDatabase> | undefined): void {
    if (opening === this.#opening) this.#opening = undefined;
    if (opening) closeWhenOpen(opening);
  }

  #handOver(): void {
    for (const run of this.#runs) run.interrupt();
    this.#disconnect(this.#opening);
  }

  /** Firefox drops the events of a transaction that ends while its page is cached. */
  #settleStrandedRuns(): void {
    for (const run of this.#runs) run.settleWithoutEvent((stores) => this.#untilWritten(stores));
  }

  /** A read starts only when the earlier writes to its stores have ended. */
  #untilWritten(stores: string[]): Promise<void> {
    return this.transact({ stores, mode: 'readonly' }, (transaction) => {
      transaction.objectStore(stores[0]).getKey(0);
      return noop;
    });
  }
}

function closeWhenOpen(opening: Promise<IDBDatabase>): void {
  opening.then((database) => database.close(), noop);
}
