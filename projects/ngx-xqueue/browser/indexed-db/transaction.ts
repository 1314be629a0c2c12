export interface TransactionKind {
  readonly stores: string[];
  readonly mode: IDBTransactionMode;
  readonly durability?: IDBTransactionDurability;
}

/**
 * Issues a transaction's requests. Gives a function that reads the result once the transaction is
 * complete, or else `after(request, ...)` to go on when that request has succeeded.
 *
 * Work of one step is committed in the task in which it began, so Chromium finishes it even while
 * this page is blocked, as by an `alert`. Firefox commits the requests of the last step even if
 * one of them fails, and so does WebKit in a cached page. Work that has to be atomic therefore ends
 * with a step that issues none. In work of one step, Firefox does abort if the last request fails.
 */
export type TransactionWork<T> = (transaction: IDBTransaction) => Step<T>;

export type Step<T> = ResultReader<T> | { readonly request: IDBRequest; next(): Step<T> };

/**
 * Reads requests with `resultOf`, and the writes of the last step with `confirmWrites`. Chromium
 * gives a large record only after the transaction is complete, and Firefox fails a request, but not
 * its transaction, if the page is cached just then.
 */
export type ResultReader<T> = () => T | Promise<T>;

/** A callback, since Firefox runs no promise during an `alert`, and would commit half of the work. */
export function after<R, T>(request: IDBRequest<R>, next: (result: R) => Step<T>): Step<T> {
  return { request, next: () => next(request.result) };
}

/** Resolves a request's result, or rejects with its error. */
export function resultOf<T>(request: IDBRequest<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    const settle = (): void => (request.error ? reject(request.error) : resolve(request.result));
    if (request.readyState === 'done') settle();
    request.onsuccess = settle;
    request.onerror = settle;
  });
}

/**
 * Rejects if one of the writes found the storage full. Firefox drops a cached page's error events,
 * and gives an `UnknownError` to its writes that have succeeded, so no other error counts.
 */
export async function confirmWrites(writes: readonly IDBRequest[]): Promise<void> {
  for (const write of writes) {
    await resultOf(write).catch((error: DOMException) => {
      if (error.name === 'QuotaExceededError') throw error;
    });
  }
}

/** Aborts a transaction. `false` if it has ended or is committing already. */
export function tryAbort(transaction: IDBTransaction): boolean {
  try {
    transaction.abort();
    return true;
  } catch {
    return false;
  }
}
