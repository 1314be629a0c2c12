import { type Clock, xTimeout } from 'ngx-xqueue/core';
import { ɵnoop } from 'ngx-xqueue/private';
import type { PageLifecycle } from './page-lifecycle';
import {
  resultOf,
  runTransaction,
  type TransactionKind,
  type TransactionWork,
  tryAbort,
} from './transaction';

const OPEN_TIMEOUT_MS = 10_000;

export interface StorageOptions {
  /** The IndexedDB database. */
  readonly name: string;
  /** Creates the object stores of a new database. */
  readonly createStores: (database: IDBDatabase) => void;
  readonly page: PageLifecycle;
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
  /** A transaction leaves this set when it has ended, or when it was aborted for a handover. */
  readonly #transactions = new Set<IDBTransaction>();
  /** The openings that a handover has ended. It is no fault if one of them fails. */
  readonly #handedOver = new WeakSet<Promise<IDBDatabase>>();
  #opening: Promise<IDBDatabase> | undefined;
  #isClosed = false;

  constructor(options: StorageOptions) {
    this.#options = options;
    options.page.onChange(() => {
      if (options.page.isAway) this.#handOver();
    });
  }

  /** Runs `work` in a transaction, more than once if the page goes away before it commits. */
  async transact<T>(kind: TransactionKind, work: TransactionWork<T>): Promise<T> {
    const { page } = this.#options;
    for (;;) {
      while (page.isAway) await page.nextChange();
      this.#opening ??= this.#open();
      const opening = this.#opening;
      let transaction: IDBTransaction | undefined;
      try {
        const database = await opening;
        if (opening !== this.#opening) continue;
        transaction = database.transaction(kind.stores, kind.mode, { durability: kind.durability });
        this.#transactions.add(transaction);
        return await runTransaction(transaction, work);
      } catch (error) {
        const wasHandedOver = transaction
          ? !this.#transactions.has(transaction)
          : this.#handedOver.has(opening);
        if (wasHandedOver) continue;
        // The connection itself may be at fault: iOS loses them without an event.
        this.#disconnect(opening);
        throw error;
      } finally {
        if (transaction) this.#transactions.delete(transaction);
        if (this.#isClosed && transaction) this.#disconnect(opening);
      }
    }
  }

  /** Closes the connection. Work that comes later opens one for itself alone. */
  close(): void {
    this.#isClosed = true;
    this.#disconnect(this.#opening);
  }

  #open(): Promise<IDBDatabase> {
    const { name, clock } = this.#options;
    const connecting = this.#connect(() => this.#disconnect(opening));
    const opening: Promise<IDBDatabase> = xTimeout(connecting, {
      milliseconds: OPEN_TIMEOUT_MS,
      message: `ngx-xqueue: the database "${name}" is blocked, perhaps by another tab`,
      clock,
    });
    opening.catch(() => closeWhenOpen(connecting));
    return opening;
  }

  async #connect(onLost: () => void): Promise<IDBDatabase> {
    const { name } = this.#options;
    if (!globalThis.indexedDB) {
      throw new Error(`ngx-xqueue: the database "${name}" needs IndexedDB, which is missing here`);
    }
    // With no version asked for, a database that a later release has upgraded opens too.
    const request = indexedDB.open(name);
    request.onupgradeneeded = () => this.#createStores(request);
    const channel = evictCachedOpeners(name);
    const database = await resultOf(request).finally(() => channel?.close());
    database.onversionchange = onLost;
    database.onclose = onLost;
    return database;
  }

  /** This is a transaction too, and blocks every other page from opening the database. */
  #createStores({ result, transaction }: IDBOpenDBRequest): void {
    if (this.#options.page.isAway) {
      tryAbort(transaction!);
      return;
    }
    const forget = (): void => void this.#transactions.delete(transaction!);
    this.#transactions.add(transaction!);
    transaction!.addEventListener('complete', forget);
    transaction!.addEventListener('abort', forget);
    this.#options.createStores(result);
  }

  #disconnect(opening: Promise<IDBDatabase> | undefined): void {
    if (opening === this.#opening) this.#opening = undefined;
    if (opening) closeWhenOpen(opening);
  }

  #handOver(): void {
    for (const transaction of this.#transactions) {
      if (tryAbort(transaction)) this.#transactions.delete(transaction);
    }
    if (this.#opening) this.#handedOver.add(this.#opening);
    this.#disconnect(this.#opening);
  }
}

/**
 * A request to open a database cannot be withdrawn. If its page goes into the back/forward cache
 * before it has created the stores, Chromium makes all later requests wait for that page. A message
 * evicts a cached page, so each page keeps this channel while it opens, and tells the earlier ones.
 */
function evictCachedOpeners(name: string): BroadcastChannel | undefined {
  if (!globalThis.BroadcastChannel) return undefined;
  const channel = new BroadcastChannel(`${name} opening`);
  channel.onmessage = ɵnoop;
  channel.postMessage(null);
  return channel;
}

function closeWhenOpen(opening: Promise<IDBDatabase>): void {
  opening.then((database) => database.close(), ɵnoop);
}
