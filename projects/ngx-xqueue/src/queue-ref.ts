import { type Signal, untracked } from '@angular/core';
import {
  type QueueAddOptions,
  type QueueCounts,
  type QueueEvents,
  type QueueLike,
  type Task,
  type TaskOptions,
  type TaskSnapshot,
  type XQueue,
  type ɵScheduler,
} from 'ngx-xqueue/core';
import { Observable } from 'rxjs';
import type { QueueHost } from './queue-host';

/** A task that may also return an Observable. Its last value is the result. */
export type XTask<T = unknown> = (options: TaskOptions) => T | PromiseLike<T> | Observable<T>;

/** An event of the queue, with the arguments that a listener would get. */
export type QueueEvent = {
  [E in keyof QueueEvents]: { readonly type: E; readonly args: QueueEvents[E] };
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
  readonly ɵscheduler: ɵScheduler;
  /** Tasks that wait, retries included. */
  readonly size: Signal<number>;
  /** Tasks that run. */
  readonly pending: Signal<number>;
  readonly isPaused: Signal<boolean>;
  readonly isIdle: Signal<boolean>;
  readonly isRateLimited: Signal<boolean>;
  readonly counts: Signal<QueueCounts>;
  /** From 0 to 1: the share of tasks that have ended, of those added since it was last idle. */
  readonly progress: Signal<number>;

  readonly events = new Observable<QueueEvent>((subscriber) => {
    for (const type of EVENTS) {
      const listener = (...args: unknown[]): void => subscriber.next({ type, args } as QueueEvent);
      this.queue.on(type, listener);
      subscriber.add(() => this.queue.off(type, listener));
    }
  });

  /** Not public: use `injectQueue` or one of the services. */
  constructor(readonly ɵhost: QueueHost) {
    const host = ɵhost;
    this.queue = host.queue;
    this.ɵscheduler = host.queue.ɵscheduler;
    this.size = host.select((queue) => queue.size);
    this.pending = host.select((queue) => queue.pending);
    this.isPaused = host.select((queue) => queue.isPaused);
    this.isIdle = host.select((queue) => !queue.size && !queue.pending);
    this.isRateLimited = host.select((queue) => queue.isRateLimited);
    this.counts = host.select(
      (queue) => queue.counts,
      (a, b) => `${Object.values(a)}` === `${Object.values(b)}`,
    );
    this.progress = host.select(() => host.progress);
  }

  add<T>(task: XTask<T>, options?: AddOptions): Promise<T> {
    return untracked(() => this.queue.add(task as Task<T>, this.ɵoptions(options)));
  }

  addAll<T>(tasks: readonly XTask<T>[], options?: AddOptions): Promise<T[]> {
    return untracked(() => this.queue.addAll(tasks as Task<T>[], this.ɵoptions(options)));
  }

  addDetached(task: XTask, options?: AddOptions): void {
    untracked(() => this.queue.addDetached(task, this.ɵoptions(options)));
  }

  start(): void {
    untracked(() => this.queue.start());
  }

  pause(): void {
    untracked(() => this.queue.pause());
  }

  holdFor(milliseconds: number): void {
    untracked(() => this.queue.holdFor(milliseconds));
  }

  clear(): void {
    untracked(() => this.queue.clear());
  }

  cancel(id: string): boolean {
    return untracked(() => this.queue.cancel(id));
  }

  setPriority(id: string, priority: number): void {
    untracked(() => this.queue.setPriority(id, priority));
  }

  tasks(): TaskSnapshot[] {
    return this.queue.tasks();
  }

  onEmpty(): Promise<void> {
    return this.queue.onEmpty();
  }

  onSizeLessThan(limit: number): Promise<void> {
    return this.queue.onSizeLessThan(limit);
  }

  onIdle(): Promise<void> {
    return this.queue.onIdle();
  }

  onPendingZero(): Promise<void> {
    return this.queue.onPendingZero();
  }

  onSlotFree(): Promise<void> {
    return this.queue.onSlotFree();
  }

  onError(): Promise<never> {
    return this.queue.onError();
  }

  ɵoptions(options: AddOptions | undefined): QueueAddOptions | undefined {
    return options as QueueAddOptions | undefined;
  }
}
