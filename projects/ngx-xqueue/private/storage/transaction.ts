export interface TransactionKind {
  readonly stores: string[];
  readonly mode: IDBTransactionMode;
  readonly durability?: IDBTransactionDurability;
}

/**
 * Issues a transaction's requests, and gives a function that reads the result once it is complete.
 *
 * Work that awaits nothing is committed in the task in which it began, so Chromium and Firefox
 * finish it even while this page is blocked, as by an `alert`. Firefox then commits the other
 * requests even if one fails. Work that awaits its requests is atomic in every engine.
 */
export type TransactionWork<T> = (
  transaction: IDBTransaction,
) => ResultReader<T> | Promise<ResultReader<T>>;

/** Use `resultOf` for a record: Chromium gives a large one only after the transaction is complete. */
export type ResultReader<T> = () => T | Promise<T>;

/** A request's result. Unless it is there already, it comes in time to issue more requests. */
export function resultOf<T>(request: IDBRequest<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    const settle = (): void => (request.error ? reject(request.error) : resolve(request.result));
    if (request.readyState === 'done') settle();
    request.onsuccess = settle;
    request.onerror = settle;
  });
}

/** Does `work` and commits. Rejects with the first cause of a failure. */
export async function runTransaction<T>(
  transaction: IDBTransaction,
  work: TransactionWork<T>,
): Promise<T> {
  let failure: unknown;
  transaction.onerror = ({ target }) => {
    failure ??= (target as IDBRequest).error;
  };
  const ending = new Promise<Event>((resolve) => {
    transaction.oncomplete = resolve;
    transaction.onabort = resolve;
  });

  let readResult: ResultReader<T> | undefined;
  try {
    const issued = work(transaction);
    readResult = issued instanceof Function ? issued : await issued;
    transaction.commit();
  } catch (error) {
    failure ??= error;
    tryAbort(transaction);
  }

  const { type } = await ending;
  if (type === 'complete' && readResult && !failure) return readResult();
  throw (
    transaction.error ??
    failure ??
    new DOMException('ngx-xqueue: the browser aborted a transaction', 'AbortError')
  );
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
