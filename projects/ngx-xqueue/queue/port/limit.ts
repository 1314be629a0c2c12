import type { RateLimit } from '../limits/rate-limit';
import type { WaitReason } from '../queue-state';
import type { JobRef, Scope } from './job-ref';

/** What a job asks of the limits in order to start. */
export interface Demand {
  readonly cost: number;
  /** The longest that its request may take to reach the server, in milliseconds. */
  readonly transit: number;
  /** The share of each limit that `reserve` keeps from this job, or 0. See `unreserved`. */
  readonly reservedShare: number;
  readonly scope?: Scope;
  readonly lane?: string;
}

/** What a limit means for a waiting job. */
export interface Outlook {
  /** It lets the job start no sooner, on the queue's clock. */
  readonly notBefore: number;
  /** Whether it is sure to let the job start then. */
  readonly isCertain: boolean;
}

/** Decides when a job may start. A limit is given the time, and sets no timer. */
export interface Limit {
  /** The highest cost that can ever start. */
  readonly capacity?: number;
  /** What `inspect()` calls a wait for this limit. Default: `'server'`. */
  readonly reason?: WaitReason;
  /**
   * `now` or earlier if such a job may start. Otherwise the time to ask again, or `Infinity` if
   * only the end of a job or a call of `wake` can change the answer. Until then, no job starts.
   */
  readyAt(demand: Demand, now: number): number;
  /**
   * As `readyAt`, but it is asked first, about the first `job` of `demand.scope`, and holds back only
   * that scope's jobs. Those are asked about again at the given time, when any attempt ends, and on
   * `wake`.
   */
  scopeReadyAt?(demand: Demand, now: number, job: JobRef): number;
  /**
   * What it knows of when a waiting job starts, or `undefined` if it has no say. It changes nothing.
   * `isNext` if no other that it has an outlook for is ahead in the line.
   */
  outlook?(job: JobRef, demand: Demand, now: number, isNext: boolean): Outlook | undefined;
  /** Whether it may put off the waiting jobs' work by more than the queue can foresee. */
  isUnforeseeable?(now: number): boolean;
  /** An attempt starts. */
  onStart?(job: JobRef, demand: Demand, now: number): void;
  /** The job has succeeded, and cost this much more than its estimate. It precedes `onEnd`. */
  onActualCost?(job: JobRef, difference: number, now: number): void;
  /** The running attempt takes nothing after all. `onEnd` still follows. */
  onRefund?(job: JobRef): void;
  /** An attempt gave up its slot. If it was `cutOff`, its request may still arrive. */
  onEnd?(job: JobRef, now: number, cutOff: boolean): void;
  /** The queue was told to start nothing for this long. */
  onHold?(milliseconds: number): void;
  /** No job is waiting for a limit. */
  onNoDemand?(): void;
}

/** What a limit may ask of its queue. */
export interface LimitContext {
  /** When the queue's hold ends, on its clock. */
  heldUntil: number;
  /** The configured ones. */
  readonly rateLimits: readonly RateLimit[];
  /** Keeps those, if there are any. */
  readonly rateLimiter: Pick<Limit, 'readyAt' | 'onStart' | 'onEnd'> | undefined;
  /** How long a started job still counts against the configured rate limits. */
  readonly longestWindow: number;
  /** Starts nothing for this long, and tells the store. Does not dispatch. */
  holdFor(milliseconds: number): void;
  /** Asks the queue to consult its limits again. */
  wake(): void;
}
