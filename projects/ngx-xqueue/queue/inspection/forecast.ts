import type { LimitChain } from '../limits/limit-chain';
import type { Demand } from '../port/limit';
import type { Forecast } from '../port/queue-port';
import type { QueueConfiguration } from '../queue-options';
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
 * When each waiting job should start. How long tasks run is unknown, and so is what a store will say,
 * so only a hold, a backoff, a rate limit or a limit's outlook gives a time.
 */
export function forecast(places: readonly Place[], queue: QueueView, now: number): Forecast[] {
  const { options, limits } = queue;
  const freeSlots = queue.concurrency - queue.pending;
  const isTimed = limits.isHeldByTime(now) && freeSlots > 0;
  const hasRate = limits.rateLimits.length > 0;
  const [likelyStart, earliestStart] = [startTimes(limits, now), startTimes(limits, now, 0)];
  const isUnsure = limits.limits.some((limit) => limit.isUnforeseeable?.(now));

  const foreseeing = limits.limits.find((limit) => limit.outlook);
  let isNext = true;
  return places.map(({ job, waitingFor, isPassed }, i) => {
    const position = i + 1;
    if (waitingFor === 'paused' || costOf(job) > limits.capacity)
      return { job, position, waitingFor };
    const demand = demandOf(job, options);
    const outlook = foreseeing?.outlook!(job, demand, now, isNext);
    isNext &&= !outlook;
    const ownDeadline = waitingFor === 'retry' ? job.deadline : job.extras?.laneState?.deadline;
    const ownTime = ownDeadline?.order ?? now;
    // Where jobs may pass each other, none puts off another's start for certain.
    const keepsPlace = !isUnsure && !outlook && !isPassed && waitingFor !== 'lane';
    const earliest = keepsPlace ? earliestStart(demand) : limits.heldUntil;
    const likely = ownDeadline && places[0].isPassed ? ownTime : likelyStart(demand);
    const notBefore = Math.max(earliest, ownTime, outlook?.notBefore ?? now);
    const isKnown = isPassed
      ? !!ownDeadline && freeSlots > 0 && places[0].isPassed
      : isTimed && (hasRate || i < freeSlots);
    const mayEstimate =
      waitingFor !== 'lane' &&
      (!options.store || !!ownDeadline) &&
      (outlook ? outlook.isCertain && freeSlots > 0 : isKnown && !isUnsure);
    const startsAt = Math.max(likely, notBefore);
    return {
      job,
      position,
      waitingFor,
      notBefore: notBefore > now ? notBefore : undefined,
      startsAt: mayEstimate && (isKnown || startsAt > now) ? startsAt : undefined,
    };
  });
}

/** Gives, call by call, when the hold and the rate limits let one more job start. */
function startTimes(limits: LimitChain, now: number, flight?: number): (demand: Demand) => number {
  const startNext = limits.rateLimits.length
    ? limits.rateLimiter!.simulate(now, flight)
    : undefined;
  let time = Math.max(now, limits.heldUntil);
  return (demand) => {
    if (startNext) time = startNext(demand, time);
    return time;
  };
}
