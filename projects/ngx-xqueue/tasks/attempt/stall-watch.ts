import { isObservable } from 'rxjs';
import { lastValue } from '../../angular/last-value';
import type { Clock } from '../../util/clock';
import { TimeoutError } from '../../util/errors';

/** Cuts one attempt off when it has not moved for `timeout` milliseconds. */
export class StallWatch {
  readonly #controller = new AbortController();
  #movedAt: number;
  #stopTimer: (() => void) | undefined;

  /** For the worker. It also aborts with the attempt's own signal. */
  readonly signal = this.#controller.signal;

  constructor(
    private readonly clock: Clock,
    private readonly timeout: number,
  ) {
    this.#movedAt = clock.now();
  }

  noteMove(): void {
    this.#movedAt = this.clock.now();
  }

  /** Calls `work` at once, and gives its result, or rejects with `TimeoutError`. */
  run(work: () => unknown, attemptSignal: AbortSignal): Promise<unknown> {
    attemptSignal.addEventListener('abort', () => {
      this.#stopTimer?.();
      this.#controller.abort(attemptSignal.reason);
    });
    return new Promise((resolve, reject) => {
      this.#watch(reject);
      const result = work();
      const outcome = isObservable(result) ? lastValue(result, this.signal) : result;
      Promise.resolve(outcome).then(resolve, reject);
    }).finally(() => this.#stopTimer?.());
  }

  /** A move sets no timer. The one timer looks at the last move when it fires. */
  #watch(fail: (error: unknown) => void): void {
    const left = this.#movedAt + this.timeout - this.clock.now();
    if (left > 0) {
      this.#stopTimer = this.clock.setTimer(() => this.#watch(fail), left);
      return;
    }
    const error = new TimeoutError(`ngx-xqueue: a task made no progress for ${this.timeout} ms`);
    fail(error);
    this.#controller.abort(error);
  }
}
