import { readFailure } from '../../answers/read-failure';
import { isWaiting, type JobRef } from '../../queue/port/job-ref';
import type { QueuePort } from '../../queue/port/queue-port';
import type { RetryOptions } from '../../queue/task/task';
import { delayOf } from '../../util/backoff';
import type { NetworkWatch } from './network-watch';

/**
 * The `retry` of one job, changed so that a failure in an outage is not counted. The queue asks it
 * after every failure and before it starts another task, so it also tells `network` of them.
 */
export function retryBeyondOutages(
  job: JobRef,
  { retries, delay, when }: RetryOptions,
  network: NetworkWatch,
  port: QueuePort,
): RetryOptions {
  let counted = 0;
  /** The number that the app's functions get: it skips outages, and is never above `retries`. */
  let attempt = 0;

  const isWanted = (error: unknown): boolean => !when || when(error, attempt);
  // Whose fault it was is known only after a check, for which the job waits as if for a retry.
  const countLate = (error: unknown): void => {
    counted++;
    if (counted > retries && isWaiting(job)) port.cancel([job], error, 'failed');
  };

  return {
    retries: Infinity,
    when(error) {
      attempt = Math.min(counted + 1, retries);
      const failure = readFailure(error);
      if (failure?.isUnanswered) {
        network.noteFailure(job, failure.url, () => countLate(error));
        return retries > 0 && isWanted(error);
      }
      network.noteAnswer(job);
      counted++;
      return counted <= retries && isWanted(error);
    },
    delay: (error) => delayOf(delay, error, attempt),
  };
}
