import type { EventEmitter } from 'eventemitter3';
import { ɵmuteIfExpected, ɵreportUncaught } from 'ngx-xqueue/private';
import type { QueueEvents } from '../queue/queue-events';
import type { Job } from '../task/job';
import type { Task } from '../task/task';

interface Waiter {
  readonly isMet: () => boolean;
  readonly resolvers: ((after: Promise<void>) => void)[];
}

interface QueueState {
  readonly size: number;
  readonly pending: number;
  readonly isRateLimited: boolean;
}

/** Tells a queue's listeners and waiters what happened, and shields the queue from them. */
export class Notifier {
  readonly #emitter: EventEmitter<QueueEvents>;
  /** Waiters for the same thing share an entry, so that a change checks it once. */
  readonly #waiters = new Map<string | number, Waiter>();
  #nextError: Promise<never> | undefined;
  #rejectNextError: ((error: unknown) => void) | undefined;
  #hadWaiting = false;
  #hadRunning = false;
  #hadWork = false;
  #wasRateLimited = false;

  constructor(emitter: EventEmitter<QueueEvents>) {
    this.#emitter = emitter;
  }

  hasListeners(event: keyof QueueEvents): boolean {
    return this.#emitter.listenerCount(event) > 0;
  }

  emit<E extends keyof QueueEvents>(event: E, ...args: QueueEvents[E]): void {
    try {
      (this.#emitter as unknown as EventEmitter).emit(event, ...args);
    } catch (error) {
      ɵreportUncaught(error);
    }
  }

  added(): void {
    this.#hadWaiting = true;
    this.#hadWork = true;
    this.emit('add');
  }

  started(): void {
    this.#hadRunning = true;
    this.emit('active');
  }

  retried(error: unknown, task: Task, attempt: number): void {
    this.#hadWaiting = true;
    this.emit('retry', error, task, attempt);
  }

  /** A failure that reaches no promise, waiter or listener is reported as uncaught. */
  failed(job: Job, error: unknown): void {
    const isHeard = this.rejectErrorWaiters(error) || this.hasListeners('error');
    if (!isHeard && !job.resolve) ɵreportUncaught(error);
    this.emit('error', error, job.task);
  }

  /** Tells of the state that a change has led to. A listener may change it again. */
  announce(state: QueueState): void {
    if (this.#waiters.size) this.#checkWaiters();
    if (state.isRateLimited !== this.#wasRateLimited) {
      this.#wasRateLimited = state.isRateLimited;
      this.emit(state.isRateLimited ? 'rateLimit' : 'rateLimitCleared');
    }
    if (this.#hadWaiting && !state.size) {
      this.#hadWaiting = false;
      this.emit('empty');
    }
    if (this.#hadRunning && !state.pending) {
      this.#hadRunning = false;
      this.emit('pendingZero');
    }
    if (this.#hadWork && !state.size && !state.pending) {
      this.#hadWork = false;
      this.emit('idle');
    }
  }

  waitFor(key: string | number, isMet: () => boolean): Promise<void> {
    return new Promise((resolve) => {
      if (isMet()) return resolve();
      if (!this.#waiters.has(key)) this.#waiters.set(key, { isMet, resolvers: [] });
      this.#waiters.get(key)!.resolvers.push(resolve);
    });
  }

  #checkWaiters(): void {
    for (const [key, { isMet, resolvers }] of this.#waiters) {
      if (!isMet()) continue;
      this.#waiters.delete(key);
      // Two ticks later, so that the last task's own handlers have run.
      for (const resolve of resolvers) resolve(Promise.resolve());
    }
  }

  waitForError(): Promise<never> {
    this.#nextError ??= new Promise((_, reject) => {
      this.#rejectNextError = reject;
    });
    return this.#nextError;
  }

  /** Rejects the promise of `waitForError`. Returns whether there was one. */
  rejectErrorWaiters(error: unknown): boolean {
    const promise = this.#nextError;
    if (!promise) return false;
    this.#nextError = undefined;
    ɵmuteIfExpected(promise, error);
    this.#rejectNextError!(error);
    return true;
  }
}
