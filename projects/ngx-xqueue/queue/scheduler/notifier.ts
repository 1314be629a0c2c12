import { EventEmitter } from 'eventemitter3';
import type { Clock } from '../../util/clock';
import { reportUncaught } from '../../util/reporting';
import type { Ending } from '../port/job-ref';
import type { JobObserver } from '../port/queue-port';
import type { QueueEvents } from '../queue-events';
import type { Attempt, Job } from '../task/job';
import type { Task } from '../task/task';
import { Waiters } from './waiters';

interface AnnouncedState {
  readonly size: number;
  readonly pending: number;
  readonly concurrency: number;
  readonly isRateLimited: boolean;
}

/** Tells a queue's listeners, waiters and observers what happened, and shields the queue from them. */
export class Notifier {
  readonly waiters = new Waiters();
  /** The queue sets it with its first listener. */
  wasListenedTo = false;
  readonly #emitter: EventEmitter;
  readonly #plainEmit = EventEmitter.prototype.emit;
  #observers: JobObserver[] | undefined;
  #hadWaiting = false;
  #hadRunning = false;
  #hadWork = false;
  #wasRateLimited = false;

  constructor(emitter: EventEmitter<QueueEvents>) {
    this.#emitter = emitter as unknown as EventEmitter;
  }

  /** Spares a queue that nobody listens to the look-up of each event. A subclass may override `emit`. */
  get isHeard(): boolean {
    return this.wasListenedTo || this.#emitter.emit !== this.#plainEmit;
  }

  hasListeners(event: keyof QueueEvents): boolean {
    return this.isHeard && this.#emitter.listenerCount(event) > 0;
  }

  emit<E extends keyof QueueEvents>(event: E, ...args: QueueEvents[E]): void {
    try {
      this.#emitter.emit(event, ...args);
    } catch (error) {
      reportUncaught(error);
    }
  }

  observe(observer: JobObserver): () => void {
    this.#observers = [...(this.#observers ?? []), observer];
    return () => {
      this.#observers = this.#observers!.filter((other) => other !== observer);
    };
  }

  stateChanged(job: Job, ending?: Ending): void {
    if (!this.#observers) return;
    for (const observer of this.#observers) observer(job, ending);
  }

  added(job: Job): void {
    this.#hadWaiting = true;
    this.#hadWork = true;
    this.stateChanged(job);
    if (this.isHeard) this.emit('add');
  }

  started(job: Job): void {
    this.#hadRunning = true;
    this.stateChanged(job);
    if (this.isHeard) this.emit('active');
  }

  slotFreed(): void {
    if (this.isHeard) this.emit('next');
  }

  retried(error: unknown, task: Task, attempt: number): void {
    this.#hadWaiting = true;
    this.emit('retry', error, task, attempt);
  }

  ended(
    job: Job,
    ending: Ending,
    value: unknown,
    attempt: Attempt | undefined,
    clock: Clock,
  ): void {
    if (ending === 'failed') this.failed(job, value);
    else if (ending === 'canceled') this.emit('cancel', value, job.task);
    else if (ending === 'completed' && this.hasListeners('completed'))
      this.emit('completed', value, clock.now() - attempt!.startedAt);
  }

  /** A failure that reaches no promise, waiter or listener is reported as uncaught. */
  failed(job: Job, error: unknown): void {
    const isHandled = this.waiters.rejectErrorWaiters(error) || this.hasListeners('error');
    if (!isHandled && !job.resolve) reportUncaught(error);
    this.emit('error', error, job.task);
  }

  /** Tells of the state that a change has led to. A listener may change it again. */
  announce(state: AnnouncedState): void {
    this.waiters.check(state);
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
}
