import { isOffline } from '../../browser/connectivity';
import type { LimitContext } from '../../queue/port/limit';
import type { QueueState } from '../../queue/port/queue-port';
import { ROUNDING } from '../headers/rounding';
import { Pacing } from '../pacing/pacing';
import { QuotaLimit } from '../quotas/quota-limit';
import type { ServerReason } from '../waiting/backlog';
import { RetryLine } from '../waiting/retry-line';
import { Blame, type Charge, type Suspect } from './blame';
import { type Consequence, LONGEST_GUESSED_HOLD } from './consequence';
import { type Endpoint, type Flight, oneAtATime, Traffic } from './endpoint';
import { Hold } from './hold';
import { isAcceptance, isSpent, type ServerFeedback, timeUntilMore } from './read-feedback';
import { Refusals } from './refusals';
import { TransientFailures } from './transient-failures';

/** What one origin has told a queue, and the limits that follow from it. */
export class Server {
  readonly traffic = new Traffic();
  readonly hold = new Hold();
  /** For the endpoints that have not been seen. */
  readonly unseenHold = new Hold();
  readonly endpoints = new Map<string, Endpoint>();
  readonly quotas: QuotaLimit;
  readonly pacing = new Pacing(this.traffic);
  readonly failures = new TransientFailures();
  readonly blame = new Blame(this.traffic);
  readonly retries = new RetryLine();
  /** When an attempt that a person may have waited for last ended. */
  personAt = -Infinity;
  /** When it last accepted work that its limit has also refused. */
  contestedAt = -Infinity;
  /** Whether a person's wait has ended in another refusal, with no request accepted since. */
  isLocked = false;
  /** Whether that was the whole wait of a batch of writes. A lone request's short one says too little. */
  hasFailedBatch = false;
  /** When the careful start of its first large batch ends. Each refusal allows another. */
  carefulUntil: number | undefined;
  /** Whether the browser called itself offline as the last request was accepted. */
  wasReachedOffline: boolean | undefined;
  /** How many of its endpoints have a request in the queue. */
  openEndpoints = 0;
  /** As whom the last answered request was sent. */
  account: string | undefined;
  readonly #limits: LimitContext;
  readonly #refusals: Refusals;
  /** How far the server's clock is ahead of the queue's, at least. */
  #clockLead = -Infinity;
  #lastRefusal: ServerFeedback | undefined;

  constructor(
    readonly origin: string,
    limits: LimitContext,
    state: QueueState,
  ) {
    this.#limits = limits;
    this.#refusals = new Refusals(this.hold, this.pacing, state);
    this.quotas = new QuotaLimit(limits, this.traffic);
  }

  /** Until when a hold, a quota or a learned pace is in force. */
  get knownUntil(): number {
    const { acceptedAt, heldUntil } = this.#refusals;
    const rests = this.pacing.learned.paces.map(({ rest }) => rest);
    return Math.max(heldUntil, this.quotas.lastResetAt, acceptedAt + Math.max(0, ...rests));
  }

  get patientAcceptedAt(): number {
    return this.#refusals.acceptedAt;
  }

  get lastRefusalStatus(): number | undefined {
    return this.#lastRefusal?.status;
  }

  /** Whether its last refusal was a 503 that named no wait. */
  get isUnavailable(): boolean {
    return this.lastRefusalStatus === 503 && !this.#lastRefusal!.retryAfter;
  }

  /** What a wait after its refusals is for. */
  reasonAt(now: number): ServerReason {
    const isDown = this.lastRefusalStatus === 503 && !this.blame.showsLimit(now);
    return isDown ? 'unavailable' : 'refused';
  }

  /** From now on, learns what the server does not say. */
  adapt(): void {
    this.pacing.adapt(this.#limits.rateLimits.length > 0);
  }

  /** A request to this endpoint enters the queue, or with -1 leaves it. */
  countOpen({ traffic }: Endpoint, step: 1 | -1): void {
    this.openEndpoints -= +(traffic.open > 0);
    traffic.open += step;
    this.openEndpoints += +(traffic.open > 0);
    this.traffic.open += step;
  }

  /** This much time has passed that the queue's clock did not count. */
  skip(milliseconds: number, now: number): void {
    const holds = [...this.endpoints.values()].map(({ hold }) => hold);
    for (const hold of [this.hold, this.unseenHold, ...holds]) hold.skip(milliseconds);
    if (this.quotas.lastResetAt - milliseconds <= now) this.quotas.policies.clear();
    this.#refusals.skip(milliseconds);
    this.pacing.forget();
  }

  /** When the last wait that the server named for this endpoint ends. */
  statedUntil({ hold, isSeen }: Endpoint): number {
    const unseen = isSeen ? -Infinity : this.unseenHold.statedUntil;
    return Math.max(this.hold.statedUntil, hold.statedUntil, unseen);
  }

  /** When a request to this endpoint may go if it takes care, which is to let a few go first and find out. */
  turnAt(endpoint: Endpoint, now: number): number {
    const { pacing, quotas } = this;
    const hasQuotas = quotas.policies.size > 0;
    const isReported = hasQuotas && quotas.binds(endpoint);
    const time = pacing.turnAt(endpoint, now, isReported && !this.#refusals.round);
    // This endpoint may have a stricter quota, which its first answer will show.
    if (!hasQuotas || !pacing.isAdaptive || endpoint.isSeen || this.#limits.rateLimits.length)
      return time;
    const { inFlight, lastSentAt } = endpoint.traffic;
    return Math.max(time, oneAtATime(inFlight.requests, lastSentAt));
  }

  onSent(endpoint: Endpoint, cost: number, now: number): Flight {
    const flight = {
      endpoint,
      cost,
      sentAt: now,
      round: this.#refusals.round,
      endedBefore: this.traffic.ended.requests,
      ownEndedBefore: endpoint.traffic.ended.requests,
      inFlightBefore: this.traffic.inFlight.requests,
      endedAt: now,
    };
    this.#refusals.onSent(flight);
    this.traffic.onSent(cost, now);
    endpoint.traffic.onSent(cost, now);
    this.quotas.onSent(endpoint);
    this.pacing.onSent(flight);
    return flight;
  }

  /**
   * The attempt has ended, with an answer or without. A refusal comes with a `charge`. Only patient
   * requests teach the pace: the others were sent when their callers pleased.
   */
  onEnded(
    flight: Flight,
    given: ServerFeedback | undefined,
    {
      maxHold,
      isPatient,
      suspect,
    }: { maxHold: number; isPatient: boolean; suspect: Suspect | undefined },
    charge: Charge | undefined,
  ): Consequence[] {
    const feedback = given && this.#withoutReplay(flight, given);
    this.traffic.onEnded(flight.cost);
    flight.endpoint.traffic.onEnded(flight.cost);
    this.pacing.onEnded(flight);
    this.quotas.onEnded(flight, feedback, maxHold);
    if (!feedback) return [];
    const spent = this.#spentQuotas(flight, feedback);
    if (charge) return this.#onRefused(flight, feedback, spent, charge, isPatient);
    if (isAcceptance(feedback)) {
      this.blame.onAccepted(flight, suspect);
      this.isLocked = false;
      this.hasFailedBatch = false;
      flight.endpoint.isLocked = false;
      this.wasReachedOffline = isOffline();
    }
    this.#refusals.endStatedWaits(flight);
    this.unseenHold.onAccepted(flight.sentAt);
    if (isPatient) this.#refusals.onAccepted(flight);
    else if (this.blame.patient) this.pacing.onCounted(flight);
    return spent;
  }

  /** An attempt that is in flight proves to be another endpoint's. */
  moveFlight(flight: Flight, endpoint: Endpoint): void {
    const old = flight.endpoint;
    old.traffic.inFlight.add(-flight.cost, -1);
    endpoint.traffic.onSent(flight.cost, flight.sentAt);
    flight.endpoint = endpoint;
    flight.ownEndedBefore = endpoint.traffic.ended.requests;
    this.quotas.onSent(old);
    this.quotas.onSent(endpoint);
  }

  /** The attempt was not sent after all. */
  onRefund(flight: Flight): void {
    this.traffic.inFlight.add(-flight.cost, -1);
    flight.endpoint.traffic.inFlight.add(-flight.cost, -1);
    this.pacing.onEnded(flight);
  }

  #onRefused(
    flight: Flight,
    feedback: ServerFeedback,
    spent: Consequence[],
    charge: Charge,
    isPatient: boolean,
  ): Consequence[] {
    const { suspect, maxHold } = charge;
    const isQuotaSpent = spent.length > 0;
    this.#lastRefusal = feedback;
    const isAnew = !this.blame.isStalled && !this.blame.isProven(flight.endedAt);
    this.blame.onRefused(flight, feedback, isQuotaSpent, charge);
    // Whatever was learned from refusals was learned from broken items.
    if (suspect.verdict === 'fault' && !this.blame.isProven(flight.endedAt)) this.pacing.forget();
    if (suspect.verdict === 'own' && suspect.refusals === 1 && isPatient)
      this.pacing.onDoubt(flight);
    if (suspect.verdict !== 'limit') return [];
    // An earlier stall that no refused request has got past has taught nothing.
    if (isAnew) this.pacing.unlearn();
    this.carefulUntil = undefined;
    const said = isQuotaSpent ? spent : this.#refusals.onStatedWait(flight, feedback.retryAfter);
    if (isPatient)
      return this.#refusals.onRefused({ flight, feedback, said, isQuotaSpent, maxHold });
    this.pacing.onUnpacedRefused(flight);
    return said;
  }

  /** The browser's cache replays old headers without saying so, but their `Date` is behind. */
  #withoutReplay({ sentAt, endedAt }: Flight, feedback: ServerFeedback): ServerFeedback {
    const { date, isCacheable } = feedback;
    if (date - endedAt > this.#clockLead) this.#clockLead = date - endedAt;
    const isReplay = isCacheable && date + 2 * ROUNDING < sentAt + this.#clockLead;
    return isReplay ? { ...feedback, quotas: [] } : feedback;
  }

  /** For each quota that is spent: how long it is, and which endpoints it is known to cover. */
  #spentQuotas({ endpoint }: Flight, feedback: ServerFeedback): Consequence[] {
    return feedback.quotas.filter(isSpent).flatMap((quota) => {
      const policy = this.quotas.policyOf(quota);
      if (!policy) return [];
      const wait = feedback.retryAfter ?? timeUntilMore({ ...quota, refills: policy.refills });
      const isShared = policy.isSurelyShared && policy.isSharedBy(endpoint);
      const covered = isShared
        ? [...policy.members.keys()].filter((other) => policy.isSharedBy(other))
        : [endpoint];
      const coversAll =
        covered.length === this.endpoints.size && (isShared || wait <= LONGEST_GUESSED_HOLD);
      const holds = [...covered.map(({ hold }) => hold), ...(isShared ? [this.unseenHold] : [])];
      const usualWait = this.quotas.keeperOf(policy)?.interval ?? 0;
      const statedFor = wait ? holds : [];
      return { wait, holds: coversAll && wait ? undefined : holds, statedFor, usualWait };
    });
  }
}
