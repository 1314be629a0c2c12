import { isWaiting } from './job';
import { XQueue } from './queue';
import type { QueueAddOptions, QueueConfiguration, Task } from './types';

export interface SequentialQueueStats {
  size: number;
  isProcessing: boolean;
  /** Tasks that succeeded. */
  totalProcessed: number;
  totalFailed: number;
}

/** A task's options where the order is fixed. */
export type SequentialAddOptions = Omit<QueueAddOptions, 'priority'>;

/**
 * Runs functions strictly in order, and never two at once: it waits for a function to end even
 * after its caller has given up. A failure rejects only its own caller.
 */
export class XSimpleSequentialQueue<T = unknown> {
  readonly #queue: XQueue;

  constructor({ name, clock }: Pick<QueueConfiguration, 'name' | 'clock'> = {}) {
    this.#queue = new XQueue({ name, clock, concurrency: 1, throwOnTimeout: true });
    this.#queue.ɵscheduler.isSequential = true;
  }

  static create<T = unknown>(): XSimpleSequentialQueue<T> {
    return new XSimpleSequentialQueue<T>();
  }

  /** Tasks that wait. */
  get size(): number {
    return this.#queue.size;
  }

  get isEmpty(): boolean {
    return this.size === 0;
  }

  get isProcessing(): boolean {
    return this.#queue.pending > 0;
  }

  get stats(): SequentialQueueStats {
    const { size, isProcessing } = this;
    const { completed, failed } = this.#queue.counts;
    return { size, isProcessing, totalProcessed: completed, totalFailed: failed };
  }

  add<R = T>(task: Task<R>, options?: SequentialAddOptions): Promise<R> {
    return this.#queue.add(task, options);
  }

  addAll<R = T>(tasks: readonly Task<R>[], options?: SequentialAddOptions): Promise<R[]> {
    return this.#queue.addAll(tasks, options);
  }

  /** Resolves when no task waits or runs. */
  onIdle(): Promise<void> {
    return this.#queue.onIdle();
  }

  /** The same as `onIdle`. Nothing polls, so `pollInterval` has no effect. */
  waitUntilEmpty(pollInterval?: number): Promise<void>;
  waitUntilEmpty(): Promise<void> {
    return this.onIdle();
  }

  /** Rejects the waiting tasks with `AbortError`. With `false`, their promises never settle. */
  clear(rejectPending = true): void {
    if (rejectPending === false) {
      for (const job of this.#queue.ɵscheduler.roster.all()) {
        if (isWaiting(job)) job.resolve = undefined;
      }
    }
    this.#queue.clear();
  }
}
