import { ɵbackoff, type ɵDemand, type ɵLimitContext, type ɵQueueState } from 'ngx-xqueue/private';
import { ROUNDING } from '../headers/parse-time';
import { Pacing } from '../pacing/pacing';
import { QuotaLimit } from '../quotas/quota-limit';
import { Callers } from '../waiting/callers';
import { type Endpoint, type Flight, oneAtATime, Traffic } from './endpoint';
import { Hold } from './hold';
import { isSpent, MAX_HOLD, type ServerFeedback, timeUntilMore } from './read-feedback';
import { TransientFailures } from './transient-failures';

/** What an answer means for the requests that follow it. */
export interface Consequence {
  /** How long they have to wait. */
  readonly wait: number;
  /** The endpoints that have to, or `undefined` for the whole server. */
  readonly holds: readonly Hold[] | undefined;
  /** Those of which the server has said so. For the others it is a guess, which no person waits on. */
  readonly statedFor: readonly Hold[];
  /** A wait up to this long is one that the configured rate limit makes too. */
  readonly usualWait: number;
}

/** A wait that the server named for one endpoint. */
interface StatedWait {
  readonly endpoint: Endpoint;
  readonly at: number;
  readonly until: number;
}

/** After a pause of this long, a refusal is not taken to continue an earlier streak. */
const STREAK_GAP = 30_000;

/** A spent quota holds more than the endpoints that reported it for this long at most. */
export const LONGEST_GUESSED_HOLD = 10_000;

/** Without a reset to trust, five retries have to outlast a window of a minute. */
const FIRST_BACKOFF = { usual: 1000, doubtfulReset: 4000 };

/** An endpoint that is refused again waits this much longer than the others. */
const STEP_BACK = 20;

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
  /** How many of its endpoints have a request in the queue. */
  openEndpoints = 0;
  /** As whom the last answered request was sent. */
  account: string | undefined;
  /** When it last accepted a request that it had refused before. */
  recoveredAt = -Infinity;
  readonly #limits: ɵLimitContext;
  readonly #state: ɵQueueState;
  /** Counts the refusals of separate bursts. A request belongs to the round in which it was sent. */
  #round = 0;
  #acceptedAt = -Infinity;
  /** When the last hold after a refusal ends. */
  #retryAt = -Infinity;
  /** The last one, until a later request is accepted. */
  #statedWait: StatedWait | undefined;
  /** How far the server's clock is ahead of the queue's, at least. */
  #clockLead = -Infinity;

  constructor(
    readonly origin: string,
    limits: ɵLimitContext,
    state: ɵQueueState,
  ) {
    this.#limits = limits;
    this.#state = state;
    this.quotas = new QuotaLimit(limits, this.traffic);
  }

  /** Until when a hold, a quota or a learned pace is in force. */
  get knownUntil(): number {
    const pacedUntil =
      this.#acceptedAt + Math.max(0, ...this.pacing.learned.paces.map(({ rest }) => rest));
    const statedUntil = this.#statedWait?.until ?? -Infinity;
    return Math.max(this.#retryAt, this.quotas.lastResetAt, pacedUntil, statedUntil);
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
    this.#retryAt -= milliseconds;
    this.#statedWait = undefined;
    this.pacing.forget();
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
  pausedUntil(endpoint: Endpoint, demand: ɵDemand, now: number, freeShare = 0): number {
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
    const time = pacing.turnAt(endpoint, now, isReported && !this.#round);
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
      round: this.#round,
      endedBefore: this.traffic.ended.requests,
      ownEndedBefore: endpoint.traffic.ended.requests,
      inFlightBefore: this.traffic.inFlight.requests,
      endedAt: now,
    };
    if (now > this.#retryAt + STREAK_GAP) {
      this.hold.streak = 0;
      endpoint.hold.streak = 0;
    }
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
      const stated = spent.length ? spent : this.#onStatedWait(flight, feedback.retryAfter);
      return isPaced
        ? this.#onRefused(flight, feedback, stated, spent.length > 0, maxHold)
        : stated;
    }
    this.#endStatedWaits(flight);
    if (isPaced) this.#onAccepted(flight);
    else if (this.callers.paced) this.pacing.onCounted(flight);
    return spent;
  }

  /** The attempt was not sent after all. */
  onRefund(flight: Flight): void {
    this.traffic.inFlight.add(-flight.cost, -1);
    flight.endpoint.traffic.inFlight.add(-flight.cost, -1);
    this.pacing.onEnded(flight);
  }

  /** Whether it has answered nothing but 503 for so long that this is an outage and no limit. */
  isDown({ endpoint, sentAt }: Flight, status: number, maxHold: number): boolean {
    const refusedFor = Math.max(this.hold.refusedFor(sentAt), endpoint.hold.refusedFor(sentAt));
    return this.pacing.isAdaptive && status === 503 && refusedFor >= maxHold;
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
      const sharers = [...policy.members.keys()].filter((other) => policy.isSharedBy(other));
      const covered = isShared ? sharers : [endpoint];
      const coversAll =
        covered.length === this.endpoints.size && (isShared || wait <= LONGEST_GUESSED_HOLD);
      const holds = [...covered.map(({ hold }) => hold), ...(isShared ? [this.unseenHold] : [])];
      const usualWait = this.quotas.keeperOf(policy)?.interval ?? 0;
      const statedFor = wait ? holds : [];
      return { wait, holds: coversAll && wait ? undefined : holds, statedFor, usualWait };
    });
  }

  /** Such a wait is its endpoint's. If a second has one too, it is the server's while both last. */
  #onStatedWait({ endpoint, endedAt: now }: Flight, wait: number | undefined): Consequence[] {
    if (!wait) return [];
    const other = this.#statedWait;
    this.#statedWait = { endpoint, at: now, until: now + wait };
    const own = { wait, holds: [endpoint.hold], statedFor: [endpoint.hold], usualWait: 0 };
    if (!other || other.endpoint === endpoint || other.until <= now) return [own];
    const common = Math.min(wait, other.until - now);
    return [own, { wait: common, holds: undefined, statedFor: [this.hold], usualWait: 0 }];
  }

  #endStatedWaits({ endpoint, sentAt }: Flight): void {
    if (this.#statedWait && sentAt >= this.#statedWait.at) this.#statedWait = undefined;
    this.hold.onAccepted(sentAt);
    this.unseenHold.onAccepted(sentAt);
    endpoint.hold.onAccepted(sentAt);
  }

  #onAccepted(flight: Flight): void {
    const isNews = flight.round === this.#round;
    this.pacing.onAccepted(flight, isNews);
    if (!isNews) return;
    this.#acceptedAt = flight.endedAt;
    this.hold.streak = 0;
    flight.endpoint.hold.streak = 0;
  }

  /** `said` is what follows from the wait that the server named, by a spent quota or `Retry-After`. */
  #onRefused(
    flight: Flight,
    feedback: ServerFeedback,
    said: Consequence[],
    isQuotaSpent: boolean,
    maxHold: number,
  ): Consequence[] {
    const { endpoint, endedAt: now } = flight;
    const { pacing } = this;
    const own = endpoint.hold;
    if (this.isDown(flight, feedback.status, maxHold)) {
      pacing.onDown();
      this.#retryAt = now;
      return [];
    }
    const wasServerWide = pacing.isServerWide;
    if (!isQuotaSpent) pacing.noteRefused(endpoint);
    // Others are accepted between its refusals, so the trouble is this endpoint's alone.
    const isAlone = wasServerWide && own.streak > 1 && this.#acceptedAt > own.firstRefusedAt;
    const isStall = !isAlone && !(isQuotaSpent && said.some(({ holds }) => holds));
    // A second endpoint that is refused during the first one's wait belongs to the same burst.
    const isEcho = pacing.isServerWide && this.#retryAt > now;
    const isNews = isStall
      ? flight.round === this.#round && !isEcho
      : flight.sentAt > own.lastRefusedAt;
    if (isNews) own.onRefused(now);
    const learnedWait = isNews && isStall ? this.#onStalled(flight, feedback, isQuotaSpent) : 0;

    const stated = Math.max(feedback.retryAfter ?? 0, ...said.map(({ wait }) => wait));
    const { streak } = isStall ? this.hold : own;
    const guessed =
      isNews || this.#retryAt <= now
        ? Math.min(learnedWait || backoffFor(feedback, streak), maxHold)
        : 0;
    const wait = stated || guessed;
    if (isStall || !wasServerWide)
      this.#retryAt = Math.max(this.#retryAt, now + Math.min(wait, maxHold));
    if (isQuotaSpent) return said.map((quota) => ({ ...quota, wait: stated ? quota.wait : wait }));
    // Let another endpoint go first, which shows whether the trouble is this one's alone.
    if (pacing.isServerWide && isNews && own.streak > 1) {
      own.until = Math.max(own.until, now + Math.min(wait, maxHold) + STEP_BACK);
    }
    // A store shares only holds of the whole queue, so with one a short wait stays that wide.
    const isWide = !pacing.isAdaptive || (this.#state.hasStore && wait <= LONGEST_GUESSED_HOLD);
    // A client that always comes back just after another would never get its part.
    if (stated && !isWide && isNews && own.streak > 1) {
      own.until = now + Math.min(wait, maxHold) + Math.random() * ROUNDING;
    }
    if (stated && !isWide) return said;
    const holds = isAlone || !(isWide || pacing.isServerWide) ? [own] : undefined;
    const left = wait || (isAlone ? 0 : this.#retryAt - now);
    return [{ wait: left, holds, statedFor: stated ? [own] : [], usualWait: 0 }];
  }

  /** A new round of refusals begins. Gives the wait that the learner proposes, or 0. */
  #onStalled(flight: Flight, { retryAfter = 0 }: ServerFeedback, isQuotaSpent: boolean): number {
    this.#round++;
    this.hold.onRefused(flight.endedAt);
    return this.pacing.onStalled(flight, retryAfter, isQuotaSpent);
  }
}

/** The wait after so many bursts in a row were refused, where nothing better is known. */
function backoffFor({ quotas }: ServerFeedback, streak: number): number {
  const isResetInDoubt = quotas.some(({ isGuess, clock }) => isGuess && clock);
  return ɵbackoff(
    streak,
    isResetInDoubt ? FIRST_BACKOFF.doubtfulReset : FIRST_BACKOFF.usual,
    MAX_HOLD,
  );
}
