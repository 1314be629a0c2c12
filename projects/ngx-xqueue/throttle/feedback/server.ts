import type { Demand, LimitContext } from '../../queue/port/limit';
import type { QueueState } from '../../queue/port/queue-port';
import { History } from '../forecast/history';
import { ROUNDING } from '../headers/rounding';
import { Pacing } from '../pacing/pacing';
import { QuotaLimit } from '../quotas/quota-limit';
import { Callers } from '../waiting/callers';
import { type Consequence, LONGEST_GUESSED_HOLD } from './consequence';
import { type Endpoint, type Flight, oneAtATime, Traffic } from './endpoint';
import { Hold } from './hold';
import { isSpent, type ServerFeedback, timeUntilMore } from './read-feedback';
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
  readonly callers = new Callers();
  readonly history = new History();
  /** How many of its endpoints have a request in the queue. */
  openEndpoints = 0;
  /** As whom the last answered request was sent. */
  account: string | undefined;
  /** When it last accepted a request that it had refused before. */
  recoveredAt = -Infinity;
  readonly #limits: LimitContext;
  readonly #refusals: Refusals;
  /** How far the server's clock is ahead of the queue's, at least. */
  #clockLead = -Infinity;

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
    if (!this.traffic.open) this.history.clear();
  }

  /** This much time has passed that the queue's clock did not count. */
  skip(milliseconds: number, now: number): void {
    const holds = [...this.endpoints.values()].map(({ hold }) => hold);
    for (const hold of [this.hold, this.unseenHold, ...holds]) hold.skip(milliseconds);
    if (this.quotas.lastResetAt - milliseconds <= now) this.quotas.policies.clear();
    this.#refusals.skip(milliseconds);
    this.pacing.forget();
    this.history.clear();
  }

  /** When the last wait that the server named for this endpoint ends. */
  statedUntil({ hold, isSeen }: Endpoint): number {
    const unseen = isSeen ? -Infinity : this.unseenHold.statedUntil;
    return Math.max(this.hold.statedUntil, hold.statedUntil, unseen);
  }

  /**
   * Until when a hold, a quota or the learned pace has no room for a request to this endpoint, if it
   * has to leave `freeShare` of the last two to others.
   */
  pausedUntil(endpoint: Endpoint, demand: Demand, now: number, freeShare = 0): number {
    const { quotas } = this;
    const time = Math.max(this.hold.until, endpoint.hold.until);
    const pacedUntil = this.pacing.pausedUntil(endpoint, now, freeShare);
    if (!quotas.policies.size) return Math.max(time, pacedUntil);
    const own = freeShare > demand.reservedShare ? { ...demand, reservedShare: freeShare } : demand;
    return Math.max(time, pacedUntil, quotas.readyAt(endpoint, own, now));
  }

  /** When such a request may go if it takes care, which is to let a few go first and find out. */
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
   * The attempt has ended, with an answer or without. One that `isPaced` teaches the pace. The others
   * were sent when their callers pleased, and show nothing of it.
   */
  onEnded(
    flight: Flight,
    given: ServerFeedback | undefined,
    maxHold: number,
    isPaced: boolean,
  ): Consequence[] {
    const feedback = given && this.#withoutReplay(flight, given);
    this.traffic.onEnded(flight.cost);
    flight.endpoint.traffic.onEnded(flight.cost);
    this.pacing.onEnded(flight);
    this.quotas.onEnded(flight, feedback, maxHold);
    if (!feedback) return [];
    const spent = this.#spentQuotas(flight, feedback);
    if (feedback.isThrottled) {
      const said = spent.length ? spent : this.#refusals.onStatedWait(flight, feedback.retryAfter);
      const refusal = { flight, feedback, said, isQuotaSpent: spent.length > 0, maxHold };
      if (isPaced) return this.#refusals.onRefused(refusal);
      this.pacing.onUnpacedRefused(flight);
      return said;
    }
    if (isPaced) this.history.onAccepted(flight, this.traffic.waiting > 1);
    this.#refusals.endStatedWaits(flight);
    this.unseenHold.onAccepted(flight.sentAt);
    if (isPaced) this.#refusals.onAccepted(flight);
    else if (this.callers.paced) this.pacing.onCounted(flight);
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

  /** Whether it has answered nothing but 503 for so long that this is an outage and no limit. */
  isDown(flight: Flight, status: number, maxHold: number): boolean {
    return this.#refusals.isDown(flight, status, maxHold);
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
