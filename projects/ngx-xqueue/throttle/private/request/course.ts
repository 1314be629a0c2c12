import type { ɵDemand, ɵQueuePort } from 'ngx-xqueue/private';
import {
  type ɵCompany,
  ɵisRead,
  type ɵRequestOptions,
  ɵRETRIES,
  ɵwarnOfLongWaits,
} from 'ngx-xqueue/throttle/private/light';
import type { Flight } from '../feedback/endpoint';
import { MAX_HOLD, type ServerFeedback } from '../feedback/read-feedback';
import {
  type Destination,
  type Gate,
  type ServerThrottle,
  type Terms,
  throttleOf,
} from '../feedback/server-throttle';
import type { RateLimitError } from '../rate-limit-error';
import type { Backlog } from '../waiting/backlog';
import type { BulkWork } from '../waiting/bulk-work';
import type { Burst } from '../waiting/burst';
import type { Role } from '../waiting/callers';
import { ForegroundWait } from '../waiting/foreground-wait';
import { UnattendedWait } from '../waiting/unattended-wait';

declare const ngDevMode: unknown;

/** What is known of a request, besides its options. */
export interface Circumstances {
  readonly method: string;
  readonly origin: string;
  readonly endpoint: string;
  /** Tells apart the accounts that requests are sent as, and shows none. */
  readonly account?: string;
  /** Whether a refusal may hold the whole queue, and not only its own origin. */
  readonly holdsQueue: boolean;
  /** Whether it must not wait for the end of its tick, to see if it is bulk work. */
  readonly isUrgent?: boolean;
  /** These are given for a request that was made before the throttle heard of it. */
  readonly madeAt?: number;
  readonly company?: ɵCompany;
  readonly backlog?: Backlog;
}

/** How long a `background` request waits, unless `maxHold` is given. */
const HOUR = 3_600_000;

let ownScopes = 0;

/** What the throttle knows of one request over all its attempts, and so how long it waits. */
export class Course implements Gate, Terms {
  readonly throttle: ServerThrottle;
  readonly destination: Destination;
  readonly maxHold: number;
  readonly transit: number;
  readonly holdsQueue: boolean;
  readonly company: ɵCompany | undefined;
  readonly backlog: Backlog | undefined;
  /** The last attempt, and whether it was refused. */
  flight: Flight | undefined;
  isRefused = false;
  readonly #options: ɵRequestOptions<never, never>;
  readonly #foreground: ForegroundWait | undefined;
  #unattended: UnattendedWait | undefined;
  #burst!: Burst;
  #scope = '';
  /** What it was counted as when it entered the queue. */
  #roleAtEntry: Role | undefined;
  #attempts = 0;
  #refusals = 0;
  #firstRefusedAt = Infinity;
  #wasNamedWait = false;

  constructor(port: ɵQueuePort, options: ɵRequestOptions<never, never>, given: Circumstances) {
    const { patience, background, lane } = options;
    this.#options = options;
    this.throttle = throttleOf(port);
    this.destination = this.throttle.destinationOf(given.origin, given.endpoint);
    this.maxHold = options.maxHold ?? MAX_HOLD;
    this.transit = options.transit ?? port.state.defaultTransit ?? 1000;
    // A hold of the whole queue would keep the foreground waiting too.
    this.holdsQueue = given.holdsQueue && patience === undefined && !background;
    this.backlog = given.backlog;
    if (options.adaptive) this.destination.server.adapt();
    if (patience === undefined || background) return;
    const madeAt = given.madeAt ?? port.clock.now();
    this.#foreground = new ForegroundWait(
      this.destination,
      madeAt,
      patience,
      ɵisRead(given.method),
    );
    if (background === false) return;
    const { scope } = this.destination.endpoint;
    this.company = given.company ?? this.throttle.bulkDetector.add(scope, !given.isUrgent && !lane);
  }

  get role(): Role {
    if (this.#options.background) return 'background';
    if (!this.#foreground) return 'patient';
    return this.company?.bulk ? 'bulk' : 'foreground';
  }

  /** Whether nobody waits for it. */
  get isUnattended(): boolean {
    const { role } = this;
    return role === 'bulk' || role === 'background';
  }

  get isPaced(): boolean {
    return this.role !== 'foreground' && !this.#work?.isInOutage;
  }

  /** Whether it was refused, and is to get that answer after all instead of another attempt. */
  get hasGivenUp(): boolean {
    return this.role === 'foreground' && this.#foreground!.hasGivenUp;
  }

  /** How much of its patience is left. */
  timeLeft(now: number): number {
    return this.role === 'foreground' ? this.#foreground!.deadline - now : Infinity;
  }

  /** The request enters the queue. Gives its scope, which it shares with those that wait alike. */
  enter(): string {
    const { server, endpoint } = this.destination;
    const { role } = this;
    this.#roleAtEntry = role;
    this.#scope = this.#scopeFor(role);
    this.throttle.enter(this.#scope, this);
    endpoint.users++;
    server.callers.count(role, 1);
    return this.#scope;
  }

  leave(): void {
    const { server, endpoint } = this.destination;
    if (this.throttle.leave(this.#scope)) this.backlog?.resume(this.#scope);
    endpoint.users--;
    server.callers.count(this.#roleAtEntry!, -1);
    if (this.hasGivenUp) server.callers.onForegroundFailed(this.flight!.endedAt);
    this.#foreground?.leave();
  }

  readyAt(demand: ɵDemand, now: number): number {
    const { server, endpoint } = this.destination;
    const wait = this.#wait();
    const pausedUntil = wait?.pausedUntil(demand, now) ?? server.pausedUntil(endpoint, demand, now);
    if (pausedUntil > now && !server.traffic.mayAnswerBy(pausedUntil, now)) {
      this.backlog?.pause(this.#scope, pausedUntil, now);
    } else {
      this.backlog?.resume(this.#scope);
    }
    return Math.max(pausedUntil, wait?.turnAt(demand, now) ?? server.turnAt(endpoint, now));
  }

  /** A request that a person waits for never fails unsent. */
  failFastError(): RateLimitError | undefined {
    if (this.role === 'foreground') return undefined;
    return this.throttle.failFastError(this.destination, this.#longestNamedWait);
  }

  /** It goes back to wait for another attempt. */
  onWaiting(): void {
    if (this.role === 'foreground') this.#foreground!.onWaiting();
  }

  onSent(cost: number, now: number): void {
    this.#attempts++;
    this.flight = this.throttle.onSent(this.destination, cost, now);
    this.#burst = this.destination.server.callers.joinBurst(now);
    this.#foreground?.onSent(now);
  }

  /** The attempt has ended, with an answer or without. */
  onEnded(feedback: ServerFeedback | undefined, now: number): void {
    const { server } = this.destination;
    const isAccepted = !!feedback && !feedback.isThrottled && feedback.status < 500;
    this.isRefused = !!feedback?.isThrottled;
    this.#wasNamedWait = !!(feedback?.retryAfter ?? feedback?.exhaustedFor);
    this.#burst.onEnded(isAccepted);
    this.#foreground?.onEnded(feedback, this.#burst, now);
    if (isAccepted) this.#onAccepted();
    else if (feedback?.status === 503 && !this.#wasNamedWait) this.#work?.onUnavailable(now);
    if (!this.isUnattended) server.callers.foregroundAt = now;
    this.throttle.onEnded(server, this.flight!, feedback, this, now);
    if (this.isRefused) {
      this.#refusals++;
      this.#firstRefusedAt = Math.min(this.#firstRefusedAt, now);
    } else if (feedback && this.#refusals) {
      server.recoveredAt = now;
    }
    if ((typeof ngDevMode === 'undefined' || ngDevMode) && feedback && this.role === 'foreground') {
      ɵwarnOfLongWaits(this.throttle, this.#wasNamedWait && this.hasGivenUp);
    }
  }

  /** The attempt reached no server. In place of `onEnded`. */
  onRefund(now: number): void {
    this.#burst.onEnded(false);
    this.#foreground?.onEnded(undefined, this.#burst, now);
    this.destination.server.onRefund(this.flight!);
  }

  /** Whether there is time for another attempt, and a try left, after one that failed with `status`. */
  mayRetry(status: number, now: number): boolean {
    if (this.hasGivenUp || this.timeLeft(now) < 0 || this.#work?.isInOutage) return false;
    return this.#hasTriesLeft(status) && !this.failFastError();
  }

  get #work(): BulkWork | undefined {
    const group = this.company?.bulk;
    return group && this.destination.server.callers.workOf(group);
  }

  /** The longest named wait that it sits out in one piece. At 0 it tries again after `maxHold`. */
  get #longestNamedWait(): number {
    const { background, maxHold } = this.#options;
    return background && maxHold === undefined ? HOUR : 0;
  }

  #wait(): ForegroundWait | UnattendedWait | undefined {
    const { role, destination, throttle } = this;
    if (role === 'foreground') return this.#foreground;
    if (role === 'patient') return undefined;
    const longestWait = this.#longestNamedWait;
    this.#unattended ??= new UnattendedWait(destination, throttle.limits, longestWait, this.#work);
    return this.#unattended;
  }

  #scopeFor(role: Role): string {
    const { scope } = this.destination.endpoint;
    if (role === 'patient') return scope;
    if (role === 'bulk') return `bulk ${this.#work!.id} ${scope}`;
    if (role === 'background') return `background ${this.#longestNamedWait} ${scope}`;
    // Each has a deadline of its own.
    ownScopes++;
    return `foreground ${ownScopes}`;
  }

  /** Its tick or its run may prove to be bulk work only later. */
  #onAccepted(): void {
    if (!this.company) return;
    const { callers } = this.destination.server;
    const { tick, run } = this.company;
    callers.workOf(tick).onAccepted();
    if (run) callers.workOf(run).onAccepted();
  }

  #hasTriesLeft(status: number): boolean {
    const { retry, adaptive } = this.#options;
    const { server } = this.destination;
    const { flight, maxHold } = this;
    const attempts = this.#attempts;
    if (retry?.retries !== undefined || !adaptive) return attempts <= (retry?.retries ?? ɵRETRIES);
    if (!this.isRefused || !flight) return attempts - this.#refusals <= ɵRETRIES;
    // While requests that were refused get through, this one only waits for its turn.
    const since = Math.max(this.#firstRefusedAt, server.recoveredAt);
    const longest = Math.max(maxHold, this.#wasNamedWait ? this.#longestNamedWait : 0);
    return flight.sentAt < since + longest && !server.isDown(flight, status, maxHold);
  }
}
