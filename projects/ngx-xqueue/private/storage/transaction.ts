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
 * one of them fails, so work that has to be atomic ends with a step that issues none.
 */
export type TransactionWork<T> = (transaction: IDBTransaction) => Step<T>;

export type Step<T> = ResultReader<T> | { readonly request: IDBRequest; next(): Step<T> };

/** Use `resultOf` for a record: Chromium gives a large one only after the transaction is complete. */
type ResultReader<T> = () => T | Promise<T>;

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
  const take = (makeStep: () => Step<T>): void => {
    try {
      const step = makeStep();
      if (typeof step === 'function') {
        readResult = step;
        transaction.commit();
      } else {
        step.request.onsuccess = () => take(step.next);
      }
    } catch (error) {
      failure ??= error;
      tryAbort(transaction);
    }
  };
  take(() => work(transaction));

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
