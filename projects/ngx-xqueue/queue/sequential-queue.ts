import { isWaiting } from './port/job-ref';
import type { QueueWiring } from './port/queue-wiring';
import { schedulerOf, XQueue } from './queue';
import type { QueueConfiguration } from './queue-options';
import type { QueueAddOptions, Task } from './task/task';

/** A sequential queue's state at one moment. */
export interface SequentialQueueStats {
  /** Tasks that wait. */
  size: number;
  /** Whether a task runs. */
  isProcessing: boolean;
  /** Tasks that succeeded. */
  totalProcessed: number;
  /** Tasks that threw, timed out or expired. */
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

  /** Throws a `TypeError` that names a bad option. */
  constructor({ name, clock }: Pick<QueueConfiguration, 'name' | 'clock'> = {}) {
    const wiring: QueueWiring = { isStrictlySequential: true };
    this.#queue = new XQueue({ name, clock, concurrency: 1, ...wiring });
  }

  /** The same as the constructor with no options. */
  static create<T = unknown>(): XSimpleSequentialQueue<T> {
    return new XSimpleSequentialQueue<T>();
  }

  /** Tasks that wait. */
  get size(): number {
    return this.#queue.size;
  }

  /** Whether no task waits. One may still run. */
  get isEmpty(): boolean {
    return this.size === 0;
  }

  /** Whether a task runs. */
  get isProcessing(): boolean {
    return this.#queue.pending > 0;
  }

  /** A copy of the current state and the totals. */
  get stats(): SequentialQueueStats {
    const { size, isProcessing } = this;
    const { completed, failed } = this.#queue.counts;
    return { size, isProcessing, totalProcessed: completed, totalFailed: failed };
  }

  /** Runs `task` after all earlier ones, and resolves its result. Fails as `XQueue.add` does. */
  add<R = T>(task: Task<R>, options?: SequentialAddOptions): Promise<R> {
    return this.#queue.add(task, options);
  }

  /** Resolves the results in order, or rejects with the first failure while the others go on. */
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
      for (const job of schedulerOf(this.#queue).jobs.all()) {
        if (isWaiting(job)) job.resolve = undefined;
      }
    }
    this.#queue.clear();
  }
}
