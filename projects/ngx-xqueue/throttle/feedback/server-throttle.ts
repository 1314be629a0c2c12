import type { JobRef } from '../../queue/port/job-ref';
import type { Demand, Limit, LimitContext } from '../../queue/port/limit';
import type { QueuePort } from '../../queue/port/queue-port';
import { queueLabel } from '../../queue/queue-label';
import type { WaitingRequest } from '../forecast/server-forecast';
import { ROUNDING } from '../headers/rounding';
import { RateLimitError } from '../rate-limit-error';
import { Backlog } from '../waiting/backlog';
import { BulkDetector } from '../waiting/bulk-detector';
import { ConfiguredWait } from './configured-wait';
import type { Consequence } from './consequence';
import { type Destination, Destinations } from './destinations';
import type { Endpoint, Flight } from './endpoint';
import { Hold } from './hold';
import type { ServerFeedback } from './read-feedback';
import type { Server } from './server';
import { SleepDetector } from './sleep-detector';

/** What an attempt's request has to do with what its answer leads to. */
export interface Terms {
  readonly maxHold: number;
  readonly transit: number;
  /** Whether what holds its whole server holds the whole queue. */
  readonly holdsQueue: boolean;
  /** Whether it keeps to the pace that is learned. */
  readonly isPaced: boolean;
}

/** A request that is in the queue. */
export interface QueuedRequest {
  readonly course: WaitingRequest & {
    /** As `Limit.readyAt`. It speaks for the requests behind it in its scope too. */
    readyAt(demand: Demand, now: number): number;
    /** Moves it to its id's endpoint, if its own has been split. Gives its new scope then. */
    followSplit(now: number): string | undefined;
    /** The error with which it fails unsent, if it does. */
    failFastError(): RateLimitError | undefined;
  };
  /** Its attempt has given up its slot. */
  onAttemptEnd(cutOff: boolean): void;
}

/** Timers stop while a machine sleeps, so a long wait is looked at again this often. */
const SLEEP_CHECK = 1000;

/** Each queue's throttle, once it has one. */
export const throttles = new WeakMap<QueuePort, ServerThrottle>();

/** The queue's throttle, which all its routes and fetch functions share. */
export function throttleOf(port: QueuePort): ServerThrottle {
  const throttle = throttles.get(port) ?? new ServerThrottle(port);
  throttles.set(port, throttle);
  return throttle;
}

/** What servers have told one queue, and the limits and holds that follow from it. */
export class ServerThrottle implements Limit {
  readonly limits: LimitContext;
  /** For the whole queue. */
  readonly hold = new Hold();
  readonly destinations: Destinations;
  readonly backlog = new Backlog();
  /** Until when the last request may still reach its server. */
  lastEndAt = -Infinity;
  /** When the last job started. Reading the clock again would be a twentieth of a request's cost. */
  startedAt = 0;
  /** The jobs that are requests, until they end. */
  readonly requests = new Map<JobRef, QueuedRequest>();
  readonly bulkDetector: BulkDetector;
  readonly #configuredWait: ConfiguredWait;
  readonly #sleep = new SleepDetector();
  #wasClosed = false;

  constructor(readonly port: QueuePort) {
    this.limits = port.addLimit(this);
    this.destinations = new Destinations(this.limits, port.state);
    this.bulkDetector = new BulkDetector(port.clock);
    this.#configuredWait = new ConfiguredWait(this.limits);
  }

  get servers(): ReadonlyMap<string, Server> {
    return this.destinations.servers;
  }

  /** Only requests are held back, each by what is known of its own endpoint. */
  readyAt(): number {
    return -Infinity;
  }

  scopeReadyAt(demand: Demand, now: number, job: JobRef): number {
    this.#noticeSleep(now);
    const time = this.requests.get(job)?.course.readyAt(demand, now) ?? -Infinity;
    return Math.min(time, now + SLEEP_CHECK);
  }

  /** A task that starts may well send a request, which then waits behind the others. */
  isUnforeseeable(now: number): boolean {
    return this.hold.until > now || this.backlog.isThrottled;
  }

  onStart(_job: JobRef, _demand: Demand, now: number): void {
    this.startedAt = now;
  }

  onEnd(job: JobRef, _now: number, cutOff: boolean): void {
    this.requests.get(job)?.onAttemptEnd(cutOff);
  }

  /** The error for a request, while the server's wait is too long and has over `longestWait` to go. */
  failFastError(
    { server, endpoint }: Destination,
    longestWait: number,
  ): RateLimitError | undefined {
    if (!this.#wasClosed) return undefined;
    const now = this.port.clock.now();
    this.#noticeSleep(now);
    const holds = [this.hold, server.hold, endpoint.hold];
    if (!endpoint.isSeen) holds.push(server.unseenHold);
    const closed = holds.find(
      ({ failUntil, closedUntil }) => now < failUntil && closedUntil - now > longestWait,
    );
    if (!closed) return undefined;
    const left = closed.closedUntil - now;
    const queue = queueLabel(this.port.state.name);
    return new RateLimitError(
      `ngx-xqueue: the server asks for ${Math.ceil(left / 1000)} s without requests from ${queue}`,
      Math.round(Date.now() + left),
    );
  }

  /** Gives each id of this endpoint an endpoint of its own, for the requests in the queue too. */
  split(endpoint: Endpoint, now: number): void {
    endpoint.isSplit = true;
    for (const [job, { course }] of this.requests) {
      const scope = course.followSplit(now);
      if (scope) this.port.setScope(job, scope);
    }
  }

  onSent({ server, endpoint }: Destination, cost: number, now: number): Flight {
    this.#configuredWait.onSent(cost, now);
    return server.onSent(endpoint, cost, now);
  }

  /** The attempt has ended, with an answer or without. */
  onEnded(
    server: Server,
    flight: Flight,
    feedback: ServerFeedback | undefined,
    { maxHold, transit, holdsQueue, isPaced }: Terms,
    now: number,
  ): void {
    flight.endedAt = now;
    // A wait that begins now has not been slept through.
    if (feedback?.isThrottled || feedback?.quotas.length) this.#noticeSleep(this.port.clock.now());
    this.lastEndAt = Math.max(this.lastEndAt, now, feedback ? now : flight.sentAt + transit);
    for (const consequence of server.onEnded(flight, feedback, maxHold, isPaced)) {
      const holds = consequence.holds ?? [holdsQueue ? this.hold : server.hold];
      const isTooLong = this.#isTooLong(consequence, feedback!, maxHold, now);
      if (!isTooLong && !feedback!.isThrottled) continue;
      for (const hold of consequence.statedFor) hold.state(now, consequence.wait);
      if (isTooLong) {
        for (const hold of holds) hold.close(now, consequence.wait, maxHold);
        this.#holdFor(server, holds, maxHold, now);
        this.#wasClosed = true;
        this.#failWaiting();
      } else {
        this.#holdFor(server, holds, consequence.wait, now);
      }
    }
  }

  #isTooLong(
    { wait, usualWait }: Consequence,
    { retryAfter }: ServerFeedback,
    maxHold: number,
    now: number,
  ): boolean {
    if (wait <= maxHold + (retryAfter ? 0 : ROUNDING)) return false;
    const configured = Math.max(usualWait, this.#configuredWait.at(now));
    return !configured || wait > configured + 2 * ROUNDING;
  }

  #holdFor(
    { origin, unseenHold }: Server,
    holds: readonly Hold[],
    wait: number,
    now: number,
  ): void {
    for (const hold of holds) {
      hold.until = Math.max(hold.until, now + wait);
      const { endpoint, until } = hold;
      if (hold !== this.hold && hold !== unseenHold)
        this.port.tracker?.onHold({ origin, endpoint }, until);
    }
    if (holds[0] === this.hold && wait) this.limits.holdFor(wait);
  }

  #failWaiting(): void {
    let error: RateLimitError | undefined;
    const jobs: JobRef[] = [];
    for (const { job } of this.port.forecast()) {
      const own = this.requests.get(job)?.course.failFastError();
      if (own) jobs.push(job);
      error ??= own;
    }
    this.port.cancel(jobs, error, 'failed');
  }

  /** The server's waits have gone on meanwhile. */
  #noticeSleep(now: number): void {
    const slept = this.#sleep.sleptBefore(now);
    if (!slept) return;
    if (this.hold.until > now) this.limits.heldUntil -= slept;
    this.hold.skip(slept);
    for (const server of this.servers.values()) server.skip(slept, now);
  }
}
