import type { JobRef } from '../../queue/port/job-ref';
import type { Demand, Limit, LimitContext, Outlook } from '../../queue/port/limit';
import type { QueuePort } from '../../queue/port/queue-port';
import { queueLabel } from '../../queue/queue-label';
import { noop } from '../../util/reporting';
import { ROUNDING } from '../headers/rounding';
import { RateLimitError } from '../rate-limit-error';
import type { Call } from '../request/call';
import type { CourseState, PlaceState } from '../request/course-state';
import { Backlog } from '../waiting/backlog';
import type { Charge } from './blame';
import { ConfiguredWait } from './configured-wait';
import type { Consequence } from './consequence';
import { type Destination, Destinations } from './destinations';
import type { Endpoint, Flight } from './endpoint';
import { Hold } from './hold';
import type { ServerFeedback } from './read-feedback';
import type { Server } from './server';
import { SleepDetector } from './sleep-detector';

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

/** A course, with the throttle of its queue. */
export interface QueuedCourse extends CourseState {
  readonly throttle: ServerThrottle;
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
  refusals = 0;
  /** Whether a server has ever asked for too long a wait. */
  wasClosed = false;
  /** The jobs that are requests, until they end. */
  readonly places = new Map<JobRef, PlaceState>();
  readonly #configuredWait: ConfiguredWait;
  readonly #sleep = new SleepDetector();

  constructor(readonly port: QueuePort) {
    this.limits = port.addLimit(this);
    this.destinations = new Destinations(this.limits, port.state);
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
    const time = this.places.get(job)?.readyAt(demand, now) ?? -Infinity;
    return Math.min(time, now + SLEEP_CHECK);
  }

  outlook(job: JobRef, demand: Demand, now: number, isNext: boolean): Outlook | undefined {
    return this.places.get(job)?.outlook(demand, now, isNext);
  }

  /** A task that starts may well send a request, which then waits behind the others. */
  isUnforeseeable(now: number): boolean {
    return this.hold.until > now || this.backlog.isThrottled;
  }

  onStart(_job: JobRef, _demand: Demand, now: number): void {
    this.startedAt = now;
  }

  onEnd(job: JobRef, _now: number, cutOff: boolean): void {
    if (cutOff) this.places.get(job)?.request.onCutOff();
  }

  /** A request has left the queue. */
  onLeft(job: JobRef): void {
    this.places.delete(job);
    if (!this.places.size) this.destinations.onIdle(this.port.clock.now());
  }

  /** The error for a request, while the server's wait is too long and has over `longestWait` to go. */
  failFastError(
    { server, endpoint }: Destination,
    longestWait: number,
  ): RateLimitError | undefined {
    const now = this.port.clock.now();
    this.#noticeSleep(now);
    const holds = [this.hold, server.hold, endpoint.hold];
    if (!endpoint.isSeen) holds.push(server.unseenHold);
    const closed = holds.find(
      ({ failUntil, closedUntil }) => now < failUntil && closedUntil - now > longestWait,
    );
    if (!closed) return undefined;
    const left = closed.closedUntil - now;
    return this.#errorFor(`asks for ${Math.ceil(left / 1000)} s without requests from`, left);
  }

  /** Ends those of these requests, or of all, that wait and have no hope left. */
  endHopeless(courses: Iterable<CourseState> | undefined, now: number): void {
    const places = courses ? Array.from(courses, ({ place }) => place) : [...this.places.values()];
    this.#giveUp(
      places.filter(
        (place) => place?.request.stage === 'waiting' && place.course.isHopeless(now),
      ) as PlaceState[],
      (course) => course.failFastError(),
    );
  }

  /** Ends the waiting requests of this one's work. After an outage, those that are unsent go instead. */
  endWork({ work, destination: { server, endpoint } }: CourseState, isOutage: boolean): void {
    const left = Math.max(server.hold.until, endpoint.hold.until) - this.port.clock.now();
    const places = [...this.places.values()].filter(
      ({ course, request }) =>
        course.work === work && request.stage === 'waiting' && (!isOutage || request.answer),
    );
    this.#giveUp(places, () => this.#errorFor('keeps refusing the requests of', Math.max(0, left)));
  }

  /** Gives each id of this endpoint an endpoint of its own, for the requests in the queue too. */
  split(endpoint: Endpoint, now: number): void {
    endpoint.isSplit = true;
    for (const { course } of this.places.values()) course.followSplit(now);
  }

  onSent({ destination, call }: CourseState, cost: number, now: number): Flight {
    const { rateLimiter } = this.limits;
    this.#configuredWait.onSent(cost, now);
    if (call.isKeepalive && rateLimiter) {
      // It has passed the queue, but the server counts it.
      const job = this.port.createJob(noop, noop, noop);
      rateLimiter.onStart!(job, { cost, transit: this.#transitOf(call), reservedShare: 0 }, now);
      rateLimiter.onEnd!(job, now, true);
    }
    return destination.server.onSent(destination.endpoint, cost, now);
  }

  /** The attempt has ended, with an answer or without. Gives whether that asks for too long a wait. */
  onEnded(
    course: CourseState,
    flight: Flight,
    feedback: ServerFeedback | undefined,
    charge: Charge | undefined,
    now: number,
  ): boolean {
    const { call, maxHold } = course;
    const { server } = course.destination;
    // Only a hold of the whole queue reaches a store. That would keep people waiting too.
    const holdsQueue = call.mayHoldQueue && call.options.background && this.port.state.hasStore;
    let hasClosed = false;
    flight.endedAt = now;
    this.refusals += +!!charge;
    // A wait that begins now has not been slept through.
    if (feedback?.isThrottled || feedback?.quotas.length) this.#noticeSleep(this.port.clock.now());
    const landsAt = feedback ? now : flight.sentAt + this.#transitOf(call);
    this.lastEndAt = Math.max(this.lastEndAt, now, landsAt);
    for (const consequence of server.onEnded(flight, feedback, course, charge)) {
      const holds = consequence.holds ?? [holdsQueue ? this.hold : server.hold];
      const isTooLong = this.#isTooLong(consequence, feedback!, maxHold, now);
      if (!isTooLong && !feedback!.isThrottled) continue;
      for (const hold of consequence.statedFor) hold.state(now, consequence.wait);
      if (isTooLong) for (const hold of holds) hold.close(now, consequence.wait, maxHold);
      this.#holdFor(server, holds, isTooLong ? maxHold : consequence.wait, now);
      hasClosed ||= isTooLong;
    }
    this.wasClosed ||= hasClosed;
    return hasClosed;
  }

  #transitOf({ options }: Call): number {
    return options.transit ?? this.port.state.requestTransit;
  }

  #errorFor(what: string, left: number): RateLimitError {
    const message = `ngx-xqueue: the server ${what} ${queueLabel(this.port.state.name)}`;
    return new RateLimitError(message, Math.round(Date.now() + left));
  }

  /** Fails them all before any other starts. Those that have had an answer get that. */
  #giveUp(places: readonly PlaceState[], errorOf: (course: CourseState) => unknown): void {
    if (!places.length) return;
    const unsent = places.find(({ request }) => !request.answer);
    for (const { request } of places) request.keepLastAnswer();
    const reason = unsent ? errorOf(unsent.course) : places[0].request.answer!.outcome;
    this.port.cancel(
      places.map(({ request }) => request.job!),
      reason,
      'failed',
    );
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

  /** The server's waits have gone on meanwhile. */
  #noticeSleep(now: number): void {
    const slept = this.#sleep.sleptBefore(now);
    if (!slept) return;
    if (this.hold.until > now) this.limits.heldUntil -= slept;
    this.hold.skip(slept);
    for (const server of this.servers.values()) server.skip(slept, now);
  }
}
