import { readFailure } from '../../answers/read-failure';
import { isWaiting, type JobRef } from '../../queue/port/job-ref';
import type { QueuePort } from '../../queue/port/queue-port';
import type { RetryOptions } from '../../queue/task/task';
import { delayOf } from '../../util/backoff';
import { CancelError } from '../../util/errors';
import type { NetworkWatch } from '../network/network-watch';

/** What an attempt that a pause has stopped ends with. */
export const PAUSED = /* @__PURE__ */ new CancelError('ngx-xqueue: the task was paused');

/** The `retry` of a task that has none. */
export const AFTER_PAUSES: RetryOptions = {
  retries: Infinity,
  when: (error) => error === PAUSED,
  delay: 0,
};

/**
 * The `retry` of one job, changed so that neither a pause nor an outage is counted, and the count begins
 * anew after an attempt that has got further than any before. The queue asks it after every failure and
 * before it starts another task, so it also tells `network` of them.
 */
export class TaskRetry {
  #counted = 0;
  /** The number that the app's functions get. It is never above `retries`. */
  #attempt = 0;
  #furthest = 0;
  #furthestResumed = 0;
  #hasGained = false;

  constructor(
    private readonly job: JobRef,
    private readonly given: RetryOptions,
    private readonly network: NetworkWatch | undefined,
    private readonly port: QueuePort,
  ) {}

  get options(): RetryOptions {
    return {
      retries: Infinity,
      when: (error) => error === PAUSED || this.#isRetried(error),
      delay: (error) => (error === PAUSED ? 0 : delayOf(this.given.delay, error, this.#attempt)),
    };
  }

  /** What the server has is followed by itself, since a browser reports bytes that never arrive. */
  noteProgress(progress: number, isResumed: boolean): void {
    this.#hasGained ||= progress > (isResumed ? this.#furthestResumed : this.#furthest);
    this.#furthest = Math.max(this.#furthest, progress);
    if (isResumed) this.#furthestResumed = Math.max(this.#furthestResumed, progress);
  }

  #isRetried(error: unknown): boolean {
    const { job, network } = this;
    const { retries, when } = this.given;
    if (this.#hasGained) this.#counted = 0;
    this.#hasGained = false;
    this.#attempt = Math.min(this.#counted + 1, retries);
    const failure = readFailure(error);
    if (network && (failure?.isUnanswered || failure?.isPage)) {
      // Whose fault it was is known only after a check, for which the job waits as if for a retry.
      network.noteFailure(job, failure, () => {
        this.#counted++;
        if (this.#counted > retries && isWaiting(job)) this.port.cancel([job], error, 'failed');
      });
    } else {
      network?.noteAnswer(job);
      this.#counted++;
    }
    return this.#counted <= retries && retries > 0 && (!when || when(error, this.#attempt));
  }
}
