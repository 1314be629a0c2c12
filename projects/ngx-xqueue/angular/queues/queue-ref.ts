import { type Signal, untracked } from '@angular/core';
import { Observable } from 'rxjs';
import type { QueuePort } from '../../queue/port/queue-port';
import type { XQueue } from '../../queue/queue';
import type { QueueEvents } from '../../queue/queue-events';
import type { QueueLike } from '../../queue/queue-like';
import type { InspectedTask, QueueCounts } from '../../queue/queue-state';
import type { QueueAddOptions, Task } from '../../queue/task/task';
import type { QueueBinding } from '../binding/queue-binding';

/** Another name for `Task`. */
export type XTask<T = unknown> = Task<T>;

/** An event of the queue, with the arguments that a listener would get. */
export type QueueEvent = {
  [E in keyof QueueEvents]: {
    /** The event's name, such as `'completed'`. */
    readonly type: E;
    /** What a listener of that event would be called with. */
    readonly args: QueueEvents[E];
  };
}[keyof QueueEvents];

const EVENTS = Object.keys({
  add: 0,
  active: 0,
  completed: 0,
  error: 0,
  timeout: 0,
  retry: 0,
  cancel: 0,
  next: 0,
  empty: 0,
  pendingZero: 0,
  idle: 0,
  rateLimit: 0,
  rateLimitCleared: 0,
  storeError: 0,
} satisfies Record<keyof QueueEvents, 0>) as (keyof QueueEvents)[];

/** A queue with its state as signals. Safe to call from templates, `computed` and `effect`. */
export class XQueueRef<AddOptions = QueueAddOptions> implements QueueLike<AddOptions> {
  /** The plain queue, for its setters and listeners. */
  readonly queue: XQueue;
  /** Not public. */
  readonly ɵport: QueuePort<QueueAddOptions>;
  /** Not public. */
  readonly ɵbinding: QueueBinding;
  /** Tasks that wait, retries included. */
  readonly size: Signal<number>;
  /** Tasks that run. */
  readonly pending: Signal<number>;
  /** Whether the queue starts nothing until `start()`. */
  readonly isPaused: Signal<boolean>;
  /** Whether no task waits or runs. */
  readonly isIdle: Signal<boolean>;
  /** Whether a slot is free, but a rate limit or a hold keeps the next task waiting. */
  readonly isRateLimited: Signal<boolean>;
  /** Totals since the queue was made. */
  readonly counts: Signal<QueueCounts>;
  /** From 0 to 1: the share of tasks that have ended, of those added since it was last idle. */
  readonly progress: Signal<number>;
  readonly #inspected: Signal<readonly InspectedTask[]>;

  /** Every event of the queue from the moment of subscribing. It never completes. */
  readonly events = new Observable<QueueEvent>((subscriber) => {
    for (const type of EVENTS) {
      const listener = (...args: unknown[]): void => subscriber.next({ type, args } as QueueEvent);
      this.queue.on(type, listener);
      subscriber.add(() => this.queue.off(type, listener));
    }
  });

  /** Not public: use `injectQueue` or one of the services. */
  constructor(binding: QueueBinding) {
    this.ɵbinding = binding;
    this.queue = binding.queue;
    this.ɵport = binding.queue.ɵport;
    this.size = binding.select((queue) => queue.size);
    this.pending = binding.select((queue) => queue.pending);
    this.isPaused = binding.select((queue) => queue.isPaused);
    this.isIdle = binding.select((queue) => !queue.size && !queue.pending);
    this.isRateLimited = binding.select((queue) => queue.isRateLimited);
    this.counts = binding.select(
      (queue) => queue.counts,
      (a, b) => `${Object.values(a)}` === `${Object.values(b)}`,
    );
    this.#inspected = binding.select((queue) => queue.inspect());
    this.progress = binding.select(() => binding.progress);
  }

  /**
   * Queues a task and resolves with its result. If the task returns an Observable, the result is
   * its last value. The task starts during this call if the limits allow.
   *
   * Rejects with the task's own error, or with:
   * - `signal.reason` after an abort, and `CancelError` after `cancel(id)`
   * - `AbortError` after `clear()`, or when the queue is destroyed
   * - `TimeoutError`, `ExpiredError` or `QueueFullError` for `timeout`, `maxWait` or `maxSize`
   * - `TypeError` for a bad option
   *
   * @example
   * const queue = injectQueue({ concurrency: 2 });
   * const me = await queue.add(() => http.get<{ name: string }>('/api/me'), { priority: 1 });
   */
  add<T>(task: XTask<T>, options?: AddOptions): Promise<T> {
    return untracked(() => this.queue.add(task, this.ɵoptions(options)));
  }

  /** Resolves the results in order, or rejects with the first failure while the others go on. */
  addAll<T>(tasks: readonly XTask<T>[], options?: AddOptions): Promise<T[]> {
    return untracked(() => this.queue.addAll(tasks, this.ɵoptions(options)));
  }

  /** `add` without a promise. A failure goes to `error` listeners, or is reported as uncaught. */
  addDetached(task: XTask, options?: AddOptions): void {
    untracked(() => this.queue.addDetached(task, this.ɵoptions(options)));
  }

  /** Goes on after `pause()` or `autoStart: false`. */
  start(): void {
    untracked(() => this.queue.start());
  }

  /** Starts nothing more until `start()`. Running tasks go on. */
  pause(): void {
    untracked(() => this.queue.pause());
  }

  /** Starts nothing for this long. It never shortens an earlier hold. A bad value throws. */
  holdFor(milliseconds: number): void {
    untracked(() => this.queue.holdFor(milliseconds));
  }

  /** Rejects the waiting tasks with `AbortError`. Running tasks go on. */
  clear(): void {
    untracked(() => this.queue.clear());
  }

  /** Rejects the task with this id, waiting or running, with `CancelError`. `false` if none. */
  cancel(id: string): boolean {
    return untracked(() => this.queue.cancel(id));
  }

  /** Moves a task among those that wait. An unknown id does nothing; a bad priority throws. */
  setPriority(id: string, priority: number): void {
    untracked(() => this.queue.setPriority(id, priority));
  }

  /**
   * The running tasks, and then the waiting ones in the order in which they would start, each with
   * what it waits for. Reactive, like a signal: it gives the same list until the queue changes.
   */
  inspect(): readonly InspectedTask[] {
    return this.#inspected();
  }

  /** Resolves when no task waits. */
  onEmpty(): Promise<void> {
    return this.queue.onEmpty();
  }

  /** Resolves when fewer than `limit` tasks wait. Rejects with a `TypeError` unless it is above 0. */
  onSizeLessThan(limit: number): Promise<void> {
    return this.queue.onSizeLessThan(limit);
  }

  /** Resolves when no task waits or runs. */
  onIdle(): Promise<void> {
    return this.queue.onIdle();
  }

  /** Resolves when no task runs. */
  onPendingZero(): Promise<void> {
    return this.queue.onPendingZero();
  }

  /** Resolves when fewer than `concurrency` tasks run. */
  onSlotFree(): Promise<void> {
    return this.queue.onSlotFree();
  }

  /** Rejects with the next failure of a task, or with `AbortError` when the queue is destroyed. */
  onError(): Promise<never> {
    return this.queue.onError();
  }

  /** Not public. */
  ɵoptions(options: AddOptions | undefined): QueueAddOptions | undefined {
    return options as QueueAddOptions | undefined;
  }
}
