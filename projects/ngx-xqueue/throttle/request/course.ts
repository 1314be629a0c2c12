import { isOffline } from '../../browser/connectivity';
import type { JobRef, Scope } from '../../queue/port/job-ref';
import type { QueueLike } from '../../queue/queue-like';
import { delayOf } from '../../util/backoff';
import { isThenable } from '../../util/is-thenable';
import { warnOnce } from '../../util/warn-once';
import { type Charge, Suspect } from '../feedback/blame';
import type { Destination } from '../feedback/destinations';
import type { Flight } from '../feedback/endpoint';
import { isAcceptance, isSpent, MAX_HOLD, type ServerFeedback } from '../feedback/read-feedback';
import { type QueuedCourse, type ServerThrottle, throttleOf } from '../feedback/server-throttle';
import type { RateLimitError } from '../rate-limit-error';
import { isOutOfTime, lastTryAt, longestNamedWait, meetsOutage } from '../waiting/patient-wait';
import { deadlineOf, hasLostPatience, onPersonRefused } from '../waiting/person-wait';
import { Place, restoreSteppedBack } from '../waiting/place';
import { warnOfLongWaits } from '../waiting/warn-of-long-waits';
import { Work } from '../waiting/work';
import {
  type Answer,
  type Call,
  isBatchWrite,
  isUnattended,
  mayBeHiddenRefusal,
  mayBeRepeated,
} from './call';
import { chooseDestination, withFirstId } from './choose-destination';
import type { Refusal, RequestState } from './course-state';
import { isRead, isTransient } from './retry-policy';
import { Tries } from './tries';

declare const ngDevMode: unknown;

/** Reads a response of the request's own client. */
export type FeedbackReader = (response: never, options: never) => ServerFeedback;

/** A refusal that the browser hides, since it lacks CORS headers. */
const HIDDEN_REFUSAL: ServerFeedback = {
  status: 0,
  quotas: [],
  isThrottled: true,
  forbidsRetry: false,
  exhaustedFor: 0,
  date: NaN,
  isCacheable: false,
};

/**
 * What the throttle knows of one request over all its attempts. It takes in each answer, and is the
 * one place that says whether the request is sent again. Times are on the queue's clock.
 */
export class Course implements QueuedCourse {
  readonly throttle: ServerThrottle;
  readonly destination: Destination;
  readonly work: Work;
  readonly tries: Tries;
  readonly madeAt: number;
  readonly expiresAt: number;
  readonly maxHold: number;
  /** Its place in the queue, while it has one. */
  place: Place | undefined;
  /** What the last attempt ended with, if that was a refusal. */
  refusal: Refusal | undefined;
  /** Only a request that has been refused has one. */
  suspect: Suspect | undefined;
  /** Whether the last attempt went after a wait for the server. */
  hasWaited = false;
  /** When the `RetryLine` was to go on, as it was last refused. */
  lineAt = -Infinity;
  /** Hears of each answer as it is read. */
  onFeedback: ((feedback: ServerFeedback) => void) | undefined;
  readonly #readFeedback: FeedbackReader;
  #flight: Flight | undefined;
  /** How many of its work were sent before it. */
  #firstNumber = 0;
  #isInFlight = false;
  #isInRetryLine = false;
  #isRefunded = false;

  /** The queue's clock is `clockLead` ahead of the one by which the call was timed. */
  constructor(
    readonly queue: QueueLike,
    readonly call: Call,
    readFeedback: FeedbackReader,
    readonly clockLead = 0,
  ) {
    const { adaptive, maxHold = MAX_HOLD, endpoint: naming, retry } = call.options;
    this.#readFeedback = readFeedback;
    this.throttle = throttleOf(queue.ɵport);
    this.madeAt = call.madeAt + clockLead;
    this.destination = chooseDestination(this.throttle, call, !naming, this.madeAt);
    const { server, endpoint } = this.destination;
    this.expiresAt = call.expiresAt + clockLead;
    this.maxHold = maxHold;
    this.work = Work.of(call, server, this.madeAt);
    this.tries = new Tries(server.failures, retry?.retries);
    if (adaptive) server.adapt();
    server.pacing.onMade(endpoint, this.madeAt);
  }

  /** Whether it waits up to `maxHold` at a time, at the server's pace. If not, a person waits for it. */
  get isPatient(): boolean {
    const { call, work } = this;
    if (work.hasEnded) return false;
    if (isUnattended(call)) return true;
    // One that a locked server has refused waits to see how the others of its batch fare.
    const mayBeHalfDone = this.refusal ? work.hasHope || work.hasUnsent : work.wasAccepted;
    return isBatchWrite(call) && (mayBeHalfDone || !this.destination.server.hasFailedBatch);
  }

  /** The request enters the queue. Gives its scope, or throws the error with which it fails unsent. */
  enter(request: RequestState): Scope {
    const error = !this.tries.attempts && this.failFastError();
    if (error) throw error;
    this.place = new Place(this, request);
    return this.place.scope;
  }

  /** The request is in the queue already, which it entered without a course. */
  adopt(request: RequestState): void {
    this.place = new Place(this, request);
    this.queue.ɵport.setScope(request.job!, this.place.scope);
    this.place.onQueued();
  }

  /** Its job has been submitted, or goes back to wait. */
  onQueued(): void {
    this.place?.onQueued();
  }

  /** What its write may do has changed. */
  review(): void {
    this.place?.review();
  }

  onLastAnswer(): void {
    this.place?.leaveBacklog();
  }

  leave(): void {
    this.destination.server.retries.leave(this);
    this.place?.leave();
    this.place = undefined;
  }

  /** An attempt is sent: by this job, or else past the queue, now or at the given time. */
  onSent(job: JobRef | undefined, at?: number): void {
    const { server } = this.destination;
    const cost = job?.extras?.cost ?? this.call.options.cost ?? 1;
    const now = at ?? (job ? this.throttle.startedAt : this.queue.ɵport.clock.now());
    this.hasWaited = !!this.refusal || !!this.place?.wasPaused;
    this.#isInRetryLine = !!this.refusal && !this.isPatient;
    if (this.#isInRetryLine) server.retries.onSent(now);
    this.refusal = undefined;
    this.#isInFlight = true;
    const { work } = this;
    work.inFlight++;
    this.tries.onSent(now);
    this.#flight = this.throttle.onSent(this, cost, now);
    if (this.tries.attempts !== 1) return;
    this.#firstNumber = work.sent;
    work.sent++;
  }

  /**
   * Takes in an attempt's answer, and calls `then`: at once, unless `isThrottled` gives a promise. It
   * throws what the route's callbacks throw, and gives `onError` what they reject with.
   */
  read(request: RequestState, then: () => void, onError: (error: unknown) => void): void {
    const answer = request.answer!;
    const { isThrottled } = this.call.options;
    const readWith = (verdict?: boolean): void => {
      const feedback = this.onAnswer(answer, this.queue.ɵport.clock.now(), verdict);
      const track = request.job?.extras?.jobTrack;
      if (track && feedback?.status) {
        const { status, isThrottled: isRefusal, retryAfter, quotas } = feedback;
        track.answer = { status, isRefusal, retryAfter, quotas };
      }
      if (isCurrent()) then();
    };
    const isCurrent = (): boolean => request.stage === 'judged' && request.answer === answer;
    if (!isThrottled || !answer.response || !this.#isInFlight) return readWith();
    const verdict = isThrottled(answer.response as never);
    if (!isThenable(verdict)) return readWith(!!verdict);
    Promise.resolve(verdict)
      .then((awaited) => isCurrent() && readWith(!!awaited))
      .catch((error) => isCurrent() && onError(error));
  }

  /** An attempt has ended at this time. `verdict` is that of the route's `isThrottled`. */
  onAnswer(answer: Answer, now: number, verdict?: boolean): ServerFeedback | undefined {
    if (!this.#isInFlight) return undefined;
    const { readQuota, adaptive, maxHold } = this.call.options;
    const isThrottled = verdict === undefined ? undefined : (): boolean => verdict;
    const options = { readQuota, adaptive, maxHold, isThrottled };
    const read = answer.response
      ? this.#readFeedback(answer.response as never, options as never)
      : undefined;
    const feedback = read ?? (this.#isHiddenRefusal(answer, now) ? HIDDEN_REFUSAL : undefined);
    const hasRetries = this.call.options.retry?.retries !== 0 && !this.call.isKeepalive;
    this.#onEnded(feedback, hasRetries && mayBeRepeated(this.call, answer), now);
    if (read) this.onFeedback?.(read);
    return feedback;
  }

  /** The attempt, if one is in flight, ends without an answer. */
  onCutOff(now = this.#isInFlight ? this.queue.ɵport.clock.now() : 0): void {
    if (this.#isInFlight) this.#onEnded(undefined, false, now);
  }

  /** The attempt reached no server, and takes nothing from any limit. */
  onRefund(): void {
    if (!this.#isInFlight) return;
    this.#land(undefined, this.#flight!.sentAt);
    this.#isRefunded = true;
    this.destination.server.onRefund(this.#flight!);
  }

  /** Whether the request goes back to wait after its last answer. */
  isSentAgain({ answer, isRepeatable, write }: RequestState): boolean {
    const { call, refusal, tries } = this;
    const { retry, adaptive } = call.options;
    if (!refusal && !(retry?.transient && isTransient(answer!.status))) return false;
    if (!isRepeatable || call.isKeepalive || write?.isOvertaken) return false;
    const now = this.queue.ɵport.clock.now();
    const isBoundByTime = adaptive || call.member.batch.size > 1;
    const hasTry = refusal
      ? tries.hasOneAfterRefusal(isBoundByTime)
      : tries.hasOneAfterFailure(now);
    if (!hasTry || this.timeLeft(now) < 0 || this.isHopeless(now)) return false;
    if (!mayBeRepeated(call, answer!)) {
      if ((typeof ngDevMode === 'undefined' || ngDevMode) && refusal?.status) {
        warnOfUnsafeRefusal(call, refusal.status);
      }
      return false;
    }
    if (!refusal) tries.onFailed(now);
    else if (!isUnattended(call)) this.destination.server.retries.members.add(this);
    return true;
  }

  /** Whether it is no use to wait on. What other answers show may change that at any time. */
  isHopeless(now: number): boolean {
    const { call, refusal } = this;
    if (this.tries.isSpentByOutage || this.failFastError()) return true;
    if (!refusal) return false;
    if (this.suspect!.verdict === 'fault') return true;
    if (!this.isPatient) return hasLostPatience(this, refusal, now);
    const isOwnWaitTooLong = this.suspect!.verdict === 'own' && refusal.wait > this.#longestWait;
    const wasNoRefusal = !refusal.status && call.member.batch.size > 1 && !this.#mayMeetLimit(now);
    return isOwnWaitTooLong || wasNoRefusal || refusal.at + refusal.wait > this.expiresAt;
  }

  /** The error with which it fails unsent, if it does. One that a person waits for never does. */
  failFastError(): RateLimitError | undefined {
    if (!this.throttle.wasClosed || !this.isPatient) return undefined;
    return this.throttle.failFastError(this.destination, longestNamedWait(this.call));
  }

  timeLeft(now: number): number {
    return (this.isPatient ? this.expiresAt : deadlineOf(this)) - now;
  }

  /** The backoff before the next attempt. A refused request waits in its place instead. */
  delay(error: unknown, attempt: number): number {
    if (this.refusal) return 0;
    const wait = delayOf(this.call.options.retry?.delay, error, attempt);
    const timeLeft = this.timeLeft(this.queue.ɵport.clock.now());
    return wait > timeLeft ? Math.max(0, timeLeft) : wait;
  }

  actualCost(response: { status: number } | undefined): number {
    const isSuccess = response && response.status < 400 && !this.#isRefunded;
    return isSuccess ? this.call.options.actualCost!(response as never) : this.#flight!.cost;
  }

  /** Moves it to its id's endpoint, if its own has been split. */
  followSplit(now: number): void {
    const { destination, call } = this;
    const { server, endpoint: old } = destination;
    if (!old.isSplit) return;
    const name = withFirstId(call.endpoint, call.path);
    destination.endpoint = this.throttle.destinations.beside(destination, name, now);
    if (this.#isInFlight) server.moveFlight(this.#flight!, destination.endpoint);
    this.place?.onMoved(old);
  }

  get #longestWait(): number {
    return Math.max(this.maxHold, longestNamedWait(this.call));
  }

  /** A network error among accepted requests. A browser may call itself offline while it reaches them. */
  #isHiddenRefusal(answer: Answer, now: number): boolean {
    const { call, work } = this;
    const { server } = this.destination;
    if (!mayBeHiddenRefusal(call, answer)) return false;
    if (isOffline() && server.wasReachedOffline === false) return false;
    const mayBeAccepted = work.inFlight > 1 && !call.options.retry?.transient;
    const isAmongOthers = work.wasAccepted || mayBeAccepted || server.blame.isProven(now);
    return (isAmongOthers && call.member.batch.size > 1) || server.blame.showsLimit(now);
  }

  /** Whether its batch's network errors may yet be refusals. Other work may have spent the limit. */
  #mayMeetLimit(now: number): boolean {
    return this.work.hasHope || this.destination.server.blame.isProven(now);
  }

  #land(feedback: ServerFeedback | undefined, now: number): void {
    this.#isInFlight = false;
    this.work.onEnded(feedback, this.#firstNumber, now);
    this.tries.onEnded(feedback, now);
    if (this.#isInRetryLine) this.destination.server.retries.onEnded(isAcceptance(feedback));
  }

  #onEnded(feedback: ServerFeedback | undefined, isRepeatable: boolean, now: number): void {
    const { call, work, throttle, maxHold } = this;
    const { server } = this.destination;
    if (feedback?.quotas.some(({ mayCountEachId }) => mayCountEachId)) this.#splitEndpoint(now);
    const { streak } = this.destination.endpoint.hold;
    const { probes } = server.failures;
    // The one before had its whole time in vain, and this one passes at once.
    if (work.hasEnded && isAcceptance(feedback) && server.blame.hasOneSuspect)
      server.blame.onBrokenItem(now);
    this.#land(feedback, now);
    let charge: Charge | undefined;
    if (feedback?.isThrottled) {
      const { status, retryAfter, exhaustedFor } = feedback;
      this.refusal = { status, at: now, wait: retryAfter ?? exhaustedFor };
      this.suspect ??= new Suspect();
      const isTooLong =
        this.refusal.wait > this.#longestWait &&
        !throttle.limits.longestWindow &&
        (call.member.batch.size > 1 || !this.isPatient);
      const isOddRead =
        isRead(call.method) &&
        work.wasAccepted &&
        call.member.batch.ticks === 1 &&
        !call.options.background;
      charge = {
        suspect: this.suspect,
        maxHold,
        isTooLong,
        isRepeatable,
        isOddRead,
        passedBy: work.lastAccepted - this.#firstNumber,
        isAdaptive: !!call.options.adaptive,
      };
    }
    if (!isUnattended(call) && !work.isLongLoop) server.personAt = now;
    if (feedback) server.account = call.account;
    const hasClosed = throttle.onEnded(this, this.#flight!, feedback, charge, now);
    if (isAcceptance(feedback)) restoreSteppedBack(this.destination.endpoint);
    if (this.refusal && !this.isPatient) onPersonRefused(this, this.refusal);
    else if (this.refusal) this.#onPatientRefused(streak, feedback!.quotas.some(isSpent));
    if (work.metLimit) server.contestedAt = Math.max(server.contestedAt, work.acceptedAt);
    const hasLostHope = !feedback?.status && !this.#mayMeetLimit(now) && this.#hasHiddenRefusals;
    if (hasLostHope) work.hasEnded = true;
    const reviewsAll = hasClosed || hasLostHope || server.failures.probes > probes;
    const { members } = server.retries;
    if (reviewsAll || members.size)
      throttle.endHopeless(reviewsAll ? undefined : (members as Set<Course>), now);
    // The queue hears only of the ends of its own jobs.
    if (!this.place) throttle.limits.wake();
    if ((typeof ngDevMode === 'undefined' || ngDevMode) && feedback && !this.isPatient) {
      warnOfLongWaits(throttle, !!this.refusal && now + this.refusal.wait > deadlineOf(this));
    }
  }

  get #hasHiddenRefusals(): boolean {
    return this.call.member.batch.size > 1 && this.destination.server.lastRefusalStatus === 0;
  }

  /** `streak` is the endpoint's before this refusal. */
  #onPatientRefused(streak: number, isQuotaSpent: boolean): void {
    const { call, work, throttle } = this;
    const { server, endpoint } = this.destination;
    const { verdict } = this.suspect!;
    work.onRefused(this.refusal!.wait, server.patientAcceptedAt, this.refusal!.at);
    work.metLimit ||= verdict === 'limit';
    const wasTry = verdict === 'limit' && endpoint.hold.streak !== streak;
    if (wasTry && !isQuotaSpent && endpoint.traffic.open > 1) this.place?.stepBack();
    if (verdict !== 'fault' && this.#flight!.sentAt >= lastTryAt(this)) work.lateRefusals++;
    if (verdict === 'fault' || !isOutOfTime(this, this.refusal!)) return;
    const isOutage = meetsOutage(this);
    work.hasEnded = true;
    server.hasFailedBatch ||= !isUnattended(call) && !work.wasAccepted && this.hasWaited;
    server.isLocked ||= server.hasFailedBatch;
    throttle.endWork(this, isOutage);
  }

  /** A server that names its buckets may keep one for each id. Its answers then show whether it does. */
  #splitEndpoint(now: number): void {
    const { endpoint } = this.destination;
    const isFolded = endpoint.name === this.call.endpoint && endpoint.name.includes('/:id');
    if (!isFolded || this.call.options.endpoint) return;
    if (!endpoint.isSplit) this.throttle.split(endpoint, now);
    this.followSplit(now);
  }
}

function warnOfUnsafeRefusal({ method, path }: Call, status: number): void {
  warnOnce(
    `${method} ${path} was refused with status ${status}, and is not sent again, since the server ` +
      `may have applied it. If it is safe to repeat, set retry: { methods: ['${method}'] }, or ` +
      'send an Idempotency-Key header.',
    'unsafe refusal',
  );
}
