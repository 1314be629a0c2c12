import type { JobTrack } from '../../queue/port/job-track';
import type { Demand } from '../../queue/port/limit';
import type { QueuePort } from '../../queue/port/queue-port';
import { LONGEST_NAMED_WAIT } from '../../util/backoff';
import type { Destination } from '../feedback/destinations';
import type { Flight } from '../feedback/endpoint';
import { isAcceptance, MAX_HOLD, type ServerFeedback } from '../feedback/read-feedback';
import { type ServerThrottle, type Terms, throttleOf } from '../feedback/server-throttle';
import type { RateLimitError } from '../rate-limit-error';
import type { RequestOptions } from '../throttle-options';
import { allBacklogs, type Backlog, type BacklogNews } from '../waiting/backlog';
import type { Company } from '../waiting/bulk-detector';
import type { BulkWork } from '../waiting/bulk-work';
import type { Burst } from '../waiting/burst';
import type { Role } from '../waiting/callers';
import { ForegroundWait } from '../waiting/foreground-wait';
import { UnattendedWait } from '../waiting/unattended-wait';
import { warnOfLongWaits } from '../waiting/warn-of-long-waits';
import { chooseDestination, type Target, withFirstId } from './choose-destination';
import { isRead } from './retry-policy';
import { Tries } from './tries';

declare const ngDevMode: unknown;

/** What is known of a request, besides its options. */
export interface Circumstances extends Target {
  readonly method: string;
  /** Whether a refusal may hold the whole queue, and not only its own origin. */
  readonly holdsQueue: boolean;
  /** Whether it must not wait for the end of its tick, to see if it is bulk work. */
  readonly isUrgent?: boolean;
  /** These are given for a request that was made before the throttle heard of it. */
  readonly madeAt?: number;
  readonly company?: Company;
  readonly backlog?: Backlog;
  readonly track?: JobTrack;
}

let ownScopes = 0;

/** What the throttle knows of one request over all its attempts, and so how long it waits. */
export class Course implements Terms {
  readonly throttle: ServerThrottle;
  readonly destination: Destination;
  readonly maxHold: number;
  readonly transit: number;
  readonly holdsQueue: boolean;
  readonly company: Company | undefined;
  readonly backlog: BacklogNews;
  readonly track: JobTrack | undefined;
  /** The last attempt, and whether it was refused. */
  flight: Flight | undefined;
  isRefused = false;
  readonly #options: RequestOptions<never, never>;
  readonly #foreground: ForegroundWait | undefined;
  readonly #tries: Tries;
  readonly #target: Target;
  #unattended: UnattendedWait | undefined;
  #burst!: Burst;
  #isInFlight = false;
  #scope = '';
  /** What it was counted as when it entered the queue. */
  #roleAtEntry: Role | undefined;
  #wasNamedWait = false;

  constructor(port: QueuePort, options: RequestOptions<never, never>, given: Circumstances) {
    const { patience, background, lane } = options;
    this.#options = options;
    this.throttle = throttleOf(port);
    this.destination = chooseDestination(this.throttle, given, !options.endpoint);
    this.#target = given;
    this.track = given.track ?? port.tracker?.beginTrack();
    this.#tries = new Tries(this.destination.server, options);
    this.maxHold = options.maxHold ?? MAX_HOLD;
    this.transit = options.transit ?? port.state.requestTransit;
    // A hold of the whole queue would keep the foreground waiting too.
    this.holdsQueue = given.holdsQueue && patience === undefined && !background;
    const { backlog } = this.throttle;
    this.backlog = given.backlog ? allBacklogs(given.backlog, backlog) : backlog;
    if (options.adaptive) this.destination.server.adapt();
    const madeAt = given.madeAt ?? port.clock.now();
    this.destination.server.pacing.onMade(this.destination.endpoint, madeAt);
    if (patience === undefined || background) return;
    this.#foreground = new ForegroundWait(this.destination, madeAt, patience, isRead(given.method));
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

  /** Whether it is to get its last answer after all, instead of another attempt. */
  get hasGivenUp(): boolean {
    return this.#tries.isSpentByOutage || !!this.#person?.hasGivenUp;
  }

  /** Whether that may come to pass, so that its last answer has to be kept. */
  get mayGiveUp(): boolean {
    return this.role === 'foreground' || !this.isRefused;
  }

  /** How much of its patience is left. */
  timeLeft(now: number): number {
    return (this.#person?.deadline ?? Infinity) - now;
  }

  /** The request enters the queue. Gives its scope, which it shares with those that wait alike. */
  enter(): string {
    const { server, endpoint } = this.destination;
    const { role } = this;
    this.#roleAtEntry = role;
    if (this.track && role !== 'patient') this.track.role = role;
    this.#scope = this.#scopeFor(role);
    server.countOpen(endpoint, 1);
    server.callers.count(role, 1);
    return this.#scope;
  }

  leave(): void {
    const { server, endpoint } = this.destination;
    this.backlog.resume(this.#scope, this);
    server.countOpen(endpoint, -1);
    server.callers.count(this.#roleAtEntry!, -1);
    if (this.#person?.hasGivenUp) server.callers.onForegroundFailed(this.flight!.endedAt);
    this.#foreground?.leave();
    const { destinations, port, requests } = this.throttle;
    if (!requests.size) destinations.onIdle(port.clock.now());
  }

  readyAt(demand: Demand, now: number): number {
    const { server, endpoint } = this.destination;
    const wait = this.#wait();
    const pausedUntil = wait?.pausedUntil(demand, now) ?? server.pausedUntil(endpoint, demand, now);
    const shownUntil = Math.max(pausedUntil, this.throttle.limits.heldUntil);
    if (shownUntil > now && !server.traffic.mayAnswerBy(shownUntil, now)) {
      this.backlog.pause(this.#scope, this, shownUntil, now);
    } else {
      this.backlog.resume(this.#scope);
    }
    const turnAt = wait?.turnAt(demand, now) ?? server.turnAt(endpoint, now);
    return Math.max(pausedUntil, turnAt, Math.min(this.#tries.readyAt, now + this.timeLeft(now)));
  }

  /** As `WaitingRequest` has it. */
  heldUntil(demand: Demand, now: number): number {
    const { server, endpoint } = this.destination;
    const isQuiet = !server.traffic.inFlight.requests;
    if (this.#person) return isQuiet ? this.#person.pausedUntil(demand, now) : -Infinity;
    const time = Math.max(
      server.hold.until,
      endpoint.hold.until,
      isQuiet ? server.quotas.knownReadyAt(endpoint, demand, -Infinity, now) : -Infinity,
    );
    return Math.min(time, this.#work?.outageAt ?? Infinity);
  }

  /** A request that a person waits for never fails unsent. */
  failFastError(): RateLimitError | undefined {
    if (this.role === 'foreground') return undefined;
    return this.throttle.failFastError(this.destination, this.#longestNamedWait);
  }

  /** As `QueuedRequest` has it. One that is not in the queue has no scope. */
  followSplit(now: number): string | undefined {
    const { destination } = this;
    const { server, endpoint: old } = destination;
    if (!old.isSplit) return undefined;
    const name = withFirstId(this.#target.endpoint, this.#target.path);
    destination.endpoint = this.throttle.destinations.beside(destination, name, now);
    if (this.#isInFlight) server.moveFlight(this.flight!, destination.endpoint);
    if (!this.#roleAtEntry) return undefined;
    server.countOpen(old, -1);
    server.countOpen(destination.endpoint, 1);
    this.backlog.resume(this.#scope, this);
    this.#scope = this.#scopeFor(this.#roleAtEntry);
    return this.#scope;
  }

  /** It goes back to wait for another attempt. */
  onWaiting(): void {
    if (this.flight && !this.isRefused) this.#tries.onFailed(this.flight.endedAt);
    this.#person?.onWaiting();
  }

  onSent(cost: number, now: number): void {
    this.#isInFlight = true;
    this.#tries.onSent(now);
    this.flight = this.throttle.onSent(this.destination, cost, now);
    this.#burst = this.destination.server.callers.joinBurst(now);
    this.#person?.onSent(now);
  }

  /** The attempt has ended, with an answer or without. */
  onEnded(feedback: ServerFeedback | undefined, now: number): void {
    const { server } = this.destination;
    const isAccepted = isAcceptance(feedback);
    if (feedback?.quotas.some(({ mayCountEachId }) => mayCountEachId)) this.#splitEndpoint(now);
    this.#isInFlight = false;
    this.isRefused = !!feedback?.isThrottled;
    this.#wasNamedWait = !!(feedback?.retryAfter ?? feedback?.exhaustedFor);
    this.#burst.onEnded(isAccepted);
    this.#person?.onEnded(feedback, this.#burst, now);
    if (isAccepted) this.#onAccepted();
    else if (feedback?.status === 503 && !this.#wasNamedWait) this.#work?.onUnavailable(now);
    if (!this.isUnattended) server.callers.foregroundAt = now;
    this.throttle.onEnded(server, this.flight!, feedback, this, now);
    this.#tries.onEnded(feedback, now);
    if (feedback) server.account = this.#target.account;
    if ((typeof ngDevMode === 'undefined' || ngDevMode) && feedback && this.role === 'foreground') {
      warnOfLongWaits(this.throttle, this.#wasNamedWait && this.hasGivenUp);
    }
  }

  /** The attempt reached no server. In place of `onEnded`. */
  onRefund(now: number): void {
    this.#isInFlight = false;
    this.#burst.onEnded(false);
    this.#person?.onEnded(undefined, this.#burst, now);
    this.#tries.onEnded(undefined, now);
    this.destination.server.onRefund(this.flight!);
  }

  /** Whether there is time for another attempt, and a try left, after one that failed with `status`. */
  mayRetry(status: number, now: number): boolean {
    if (this.hasGivenUp || this.timeLeft(now) < 0 || this.#work?.isInOutage) return false;
    return this.#hasTriesLeft(status, now) && !this.failFastError();
  }

  /** Its wait, if a person waits for it. One of a tick's first may turn out to be bulk work. */
  get #person(): ForegroundWait | undefined {
    return this.role === 'foreground' ? this.#foreground : undefined;
  }

  get #work(): BulkWork | undefined {
    const group = this.company?.bulk;
    return group && this.destination.server.callers.workOf(group);
  }

  /** The longest named wait that it sits out in one piece. At 0 it tries again after `maxHold`. */
  get #longestNamedWait(): number {
    const { background, maxHold } = this.#options;
    return background && maxHold === undefined ? LONGEST_NAMED_WAIT : 0;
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

  /** A server that names its buckets may keep one for each id. Its answers then show whether it does. */
  #splitEndpoint(now: number): void {
    const { endpoint } = this.destination;
    const isFolded = endpoint.name === this.#target.endpoint && endpoint.name.includes('/:id');
    if (!isFolded || this.#options.endpoint) return;
    if (!endpoint.isSplit) this.throttle.split(endpoint, now);
    this.followSplit(now);
  }

  /** Its tick or its run may prove to be bulk work only later. */
  #onAccepted(): void {
    if (!this.company) return;
    const { callers } = this.destination.server;
    const { tick, run } = this.company;
    callers.workOf(tick).onAccepted();
    if (run) callers.workOf(run).onAccepted();
  }

  #hasTriesLeft(status: number, now: number): boolean {
    const { flight, maxHold } = this;
    if (!this.isRefused || !flight) return this.#tries.hasOneAfterFailure(now);
    const isUnbounded = this.#options.retry?.retries === undefined;
    if (isUnbounded && this.destination.server.isDown(flight, status, maxHold)) return false;
    const longest = Math.max(maxHold, this.#wasNamedWait ? this.#longestNamedWait : 0);
    return this.#tries.hasOneAfterRefusal(flight, longest);
  }
}
