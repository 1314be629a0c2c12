import { noop } from '../../util/reporting';
import { type ResultReader, type Step, type TransactionWork, tryAbort } from './transaction';

/** Does some work in a transaction, and commits it. */
export class TransactionRun<T> {
  /** Rejects with the first cause of a failure. */
  readonly result: Promise<T>;
  /** Whether the run was interrupted and has not succeeded, so that its work is to be repeated. */
  canRepeat = false;
  readonly #transaction: IDBTransaction;
  #isInterrupted = false;
  #end: (isComplete: boolean) => void = noop;
  #endInDoubt: (cause: unknown) => void = noop;
  #readResult: ResultReader<T> | undefined;
  #failure: unknown;

  constructor(transaction: IDBTransaction, work: TransactionWork<T>) {
    this.#transaction = transaction;
    const ending = new Promise<boolean>((resolve, reject) => {
      this.#end = resolve;
      this.#endInDoubt = reject;
    });
    this.result = ending.then((isComplete) => this.#outcome(isComplete));
    transaction.oncomplete = () => this.#end(true);
    transaction.onabort = () => this.#end(false);
    transaction.onerror = ({ target }) => {
      this.#failure ??= (target as IDBRequest).error;
    };
    this.#take(() => work(transaction));
  }

  /** Aborts the transaction, unless it is committing already. */
  interrupt(): void {
    this.#isInterrupted = true;
    this.canRepeat ||= tryAbort(this.#transaction) || this.#transaction.mode === 'readonly';
  }

  /**
   * Settles `result` although the event that ends the transaction may have been lost.
   * `untilWritten` has to wait for every earlier write to the stores.
   */
  settleWithoutEvent(untilWritten: (stores: string[]) => Promise<void>): void {
    if (this.canRepeat) return this.#end(false);
    const written = untilWritten(Array.from(this.#transaction.objectStoreNames));
    written.then(() => this.#end(!this.#transaction.error), this.#endInDoubt);
  }

  #take(makeStep: () => Step<T>): void {
    try {
      const step = makeStep();
      if (typeof step === 'function') {
        this.#readResult = step;
        this.#transaction.commit();
      } else {
        step.request.onsuccess = () => this.#take(step.next);
      }
    } catch (error) {
      this.#failure ??= error;
      tryAbort(this.#transaction);
    }
  }

  async #outcome(isComplete: boolean): Promise<T> {
    try {
      if (!isComplete || !this.#readResult || this.#failure) throw this.#causeOfFailure();
      return await this.#readResult();
    } catch (error) {
      // Even in a transaction that is committing, WebKit fails each `put` and `add` of a cached page.
      this.canRepeat ||= this.#isInterrupted;
      throw error;
    }
  }

  /** A failed request aborts its transaction, and the reverse. The `AbortError` is the effect. */
  #causeOfFailure(): unknown {
    const { error } = this.#transaction;
    if (error && error.name !== 'AbortError') return error;
    return (
      this.#failure ??
      error ??
      new DOMException('ngx-xqueue: the browser aborted a transaction', 'AbortError')
    );
  }
}
