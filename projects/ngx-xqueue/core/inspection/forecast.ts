import type { ɵForecast } from 'ngx-xqueue/private';
import type { LimitChain } from '../limits/limit-chain';
import type { QueueConfiguration } from '../queue/queue-options';
import { demandOf } from '../task/demand';
import { costOf } from '../task/job';
import type { Place } from './line-up';

/** What a forecast reads of the scheduler. */
interface QueueView {
  readonly options: QueueConfiguration<unknown>;
  readonly limits: LimitChain;
  readonly pending: number;
  readonly concurrency: number;
}

/**
 * When each waiting job should start. How long tasks run is unknown, and so is what a server or a
 * store will say, so only a hold, a configured rate limit or a backoff gives a time.
 */
export function forecast(places: readonly Place[], queue: QueueView, now: number): ɵForecast[] {
  const { options, limits } = queue;
  const { rateLimiter } = limits;
  const isTimed = limits.isHeldByTime(now) && queue.pending < queue.concurrency && !options.store;
  const startNext = limits.rateLimits.length ? rateLimiter!.forecast(now) : undefined;
  const freeSlots = queue.concurrency - queue.pending;
  let time = Math.max(now, limits.heldUntil);

  return places.map(({ job, waitingFor, isPassed }, i) => {
    const position = i + 1;
    if (waitingFor === 'paused' || costOf(job) > limits.capacity)
      return { job, position, waitingFor };
    if (isPassed) {
      const deadline = waitingFor === 'retry' ? job.deadline : job.extras?.ɵlane?.deadline;
      const notBefore = deadline?.order;
      const isKnown = waitingFor !== 'lane' && freeSlots > 0 && places[0].isPassed;
      return { job, position, waitingFor, notBefore, startsAt: isKnown ? notBefore : undefined };
    }
    if (startNext) time = startNext(demandOf(job, options), time);
    const isKnown = isTimed && waitingFor !== 'lane' && (startNext || i < freeSlots);
    const notBefore = time > now ? time : undefined;
    return { job, position, waitingFor, notBefore, startsAt: isKnown ? time : undefined };
  });
}
