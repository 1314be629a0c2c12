import type { WaitReason } from '../queue-state';
import type { JobSelector } from '../scheduler/job-selector';
import { type Job, rankOf } from '../task/job';

/** A waiting job, and what decides its place. */
export interface Place {
  readonly job: Job;
  readonly waitingFor: WaitReason;
  /** It, or a job ahead in its lane, waits for something that lets other jobs pass. */
  readonly isPassed: boolean;
  /** A job in a lane is no more urgent than those ahead of it. */
  readonly rank: number;
  readonly priority: number;
  /** How many of its lane go before it at this priority. Each lane has one turn a round. */
  readonly round: number;
  readonly turn: number;
}

/** Sorts waiting jobs, given in the order of adding, into the order in which they would start. */
export function lineUp(jobs: readonly Job[], selector: JobSelector, isPaused: boolean): Place[] {
  const queueReason = isPaused ? 'paused' : selector.waitReason();
  // The last place so far of each lane, and of each priority among the jobs with no lane.
  const lastPlaces = new Map<unknown, Place>();
  const places = jobs.map((job) => {
    const lane = job.extras?.laneState;
    const mayStart = lane?.isRanked && lane.first === job;
    const ahead = mayStart ? undefined : lastPlaces.get(lane ?? `${rankOf(job)} ${job.priority}`);
    const ownReason = ownReasonOf(job, selector);
    const priority = Math.min(job.priority, ahead?.priority ?? Infinity);
    const isHeld = !!ownReason && ownReason !== 'lane';
    const place: Place = {
      job,
      waitingFor: isPaused ? 'paused' : (ownReason ?? queueReason),
      isPassed: isHeld || (!!lane && !!ahead?.isPassed),
      rank: Math.max(rankOf(job), ahead?.rank ?? 0),
      priority,
      round: ahead?.priority === priority ? ahead.round + 1 : 0,
      turn: lane ? (lane.isRanked ? lane.order : Infinity) : (selector.lanes?.lanelessTurn ?? 0),
    };
    if (lane || !isHeld) lastPlaces.set(lane ?? `${place.rank} ${priority}`, place);
    return place;
  });
  return places.sort(
    (a, b) =>
      +a.isPassed - +b.isPassed ||
      a.rank - b.rank ||
      b.priority - a.priority ||
      a.round - b.round ||
      a.turn - b.turn ||
      0,
  );
}

/** What the job waits for, if that is not what the whole queue waits for. */
function ownReasonOf(job: Job, selector: JobSelector): WaitReason | undefined {
  const lane = job.extras?.laneState;
  if (job.state === 'backoff') return 'retry';
  if (lane?.first === job && lane.deadline)
    return lane.deadline.order === lane.heldUntil ? 'store' : 'rateLimit';
  if (lane && (lane.first !== job || !lane.isRanked)) return 'lane';
  return selector.scopeWaitReason(job);
}
