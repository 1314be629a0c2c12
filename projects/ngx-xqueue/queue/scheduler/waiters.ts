import { Ranked, RankedList } from '../../util/ranked-list';
import { muteIfExpected } from '../../util/reporting';

type Resolve = (after: Promise<void>) => void;

/** What `onIdle`, `onPendingZero` and `onSlotFree` wait for. */
export type Condition = 'idle' | 'pendingZero' | 'slotFree';

interface Figures {
  readonly size: number;
  readonly pending: number;
  readonly concurrency: number;
}

/** Waits for the queue's size to fall below its `priority`. */
interface SizeWaiter extends Ranked<SizeWaiter> {
  readonly resolve: Resolve;
}

/** The promises of `onIdle` and its like. A change checks them in O(1). */
export class Waiters {
  readonly #byCondition = new Map<Condition, Resolve[]>();
  readonly #bySize = new RankedList<SizeWaiter>();
  #nextError: Promise<never> | undefined;
  #rejectNextError: ((error: unknown) => void) | undefined;

  waitFor(condition: Condition, queue: Figures): Promise<void> {
    return new Promise((resolve) => {
      if (isMet(condition, queue)) return resolve();
      if (!this.#byCondition.has(condition)) this.#byCondition.set(condition, []);
      this.#byCondition.get(condition)!.push(resolve);
    });
  }

  waitForSizeBelow(limit: number, queue: Figures): Promise<void> {
    return new Promise((resolve) => {
      if (queue.size < limit) return resolve();
      this.#bySize.add({ ...new Ranked<SizeWaiter>(), priority: limit, resolve });
    });
  }

  waitForError(): Promise<never> {
    this.#nextError ??= new Promise((_, reject) => {
      this.#rejectNextError = reject;
    });
    return this.#nextError;
  }

  /** Resolves those whose condition holds, two ticks later: after the last task's own handlers. */
  check(queue: Figures): void {
    const bySize = this.#bySize;
    for (let next = bySize.peek(); next && queue.size < next.priority; next = bySize.peek()) {
      bySize.remove(next);
      next.resolve(Promise.resolve());
    }
    // Every condition needs a free slot.
    if (queue.pending >= queue.concurrency || !this.#byCondition.size) return;
    for (const [condition, resolvers] of this.#byCondition) {
      if (!isMet(condition, queue)) continue;
      this.#byCondition.delete(condition);
      for (const resolve of resolvers) resolve(Promise.resolve());
    }
  }

  /** Rejects the promise of `waitForError`. Returns whether there was one. */
  rejectErrorWaiters(error: unknown): boolean {
    const promise = this.#nextError;
    if (!promise) return false;
    this.#nextError = undefined;
    muteIfExpected(promise, error);
    this.#rejectNextError!(error);
    return true;
  }
}

function isMet(condition: Condition, { size, pending, concurrency }: Figures): boolean {
  if (condition === 'slotFree') return pending < concurrency;
  return !pending && (condition === 'pendingZero' || !size);
}
