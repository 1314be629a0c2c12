import { onAbort } from '../../../util/abort';
import { CancelError } from '../../../util/errors';
import { systemClock } from '../../../util/system-clock';
import type { Hold } from './lock-store';

/** A lock cannot be taken from a tab that was responsive this recently. */
const TRUST_MS = 1000;

/** This tab's hold on one lane. */
export class LaneLock {
  /** Set while `onDelivered` runs, which may itself want to change the lane's other entries. */
  loan: { readonly deliveredId: string; readonly work: Set<Promise<unknown>> } | undefined;
  /** Missing where there are no other tabs. */
  hold: Hold | undefined;
  readonly #loss = new AbortController();
  #confirmedAt = systemClock.now();

  /** Aborts when the hold has ended: it was given up, or another tab took the lane over. */
  get signal(): AbortSignal {
    return this.#loss.signal;
  }

  end(): void {
    this.#loss.abort(new CancelError('ngx-xqueue: this tab no longer sends from the lane'));
  }

  /** Rejects if the hold has ended. A tab that was blocked may not have heard of that yet. */
  async confirm(): Promise<void> {
    while (this.hold && !this.signal.aborted && systemClock.now() - this.#confirmedAt > TRUST_MS) {
      const askedAt = systemClock.now();
      await this.hold.check();
      this.#confirmedAt = askedAt;
    }
    this.signal.throwIfAborted();
  }

  /** Waits for `borrower` and for the changes that it makes to the lane, or for the hold's end. */
  async lend(deliveredId: string, borrower: () => unknown): Promise<void> {
    const work = new Set<Promise<unknown>>();
    const finish = async (): Promise<void> => {
      try {
        await borrower();
      } finally {
        // The set may grow meanwhile.
        for (const change of work) await Promise.allSettled([change]);
      }
    };
    this.loan = { deliveredId, work };
    try {
      await new Promise<void>((resolve, reject) => {
        this.signal.throwIfAborted();
        const stopListening = onAbort(this.signal, () => reject(this.signal.reason));
        finish().then(resolve, reject).finally(stopListening);
      });
    } finally {
      this.loan = undefined;
    }
  }
}
