import type { Demand, LimitContext } from '../../queue/port/limit';
import { unreserved } from '../../queue/port/unreserved';
import { Amount, type Endpoint, type Flight, oneAtATime, type Traffic } from '../feedback/endpoint';
import type { ServerFeedback } from '../feedback/read-feedback';
import { keyOf, type ReportedQuota } from '../headers/reported-quota';
import { ROUNDING } from '../headers/rounding';
import { type Counter, levelOf } from './counter';
import { InFlightSum } from './in-flight-sum';
import { Policy } from './policy';

/** What a request asks of a quota. It `triesEarly` if a refusal would cost it nothing but another try. */
export interface QuotaDemand extends Demand {
  readonly triesEarly?: boolean;
}

/** A quota that may not cover an endpoint keeps it waiting no longer than this. */
const LONGEST_GUESSED_WAIT = 10_000;

/** For a server that makes up a new policy name for each response. */
const MOST_POLICIES = 50;

/** How long a quota is taken to be contested, after a sign that someone else spends it. */
const CONTESTED_FOR = 60_000;

/** Long enough for the queue to offer a turn to its other endpoints, and too short to be felt. */
const RIGHT_OF_WAY = 20;

/** The part of a quota that a batch leaves free, until this long before a reset, which may be rounded. */
const FREE_SHARE = 1 / 10;
const LAST_CALL = 2 * ROUNDING;

/** Keeps each endpoint of one server to the quotas that cover it. */
export class QuotaLimit {
  readonly policies = new Map<string, Policy>();
  lastResetAt = -Infinity;
  readonly #limits: LimitContext;
  readonly #traffic: Traffic;
  readonly #allInFlight = new InFlightSum();
  readonly #unseenInFlight = new InFlightSum();
  #seenCount = 0;

  constructor(limits: LimitContext, traffic: Traffic) {
    this.#limits = limits;
    this.#traffic = traffic;
  }

  /** The policy of a quota that was reported. */
  policyOf(quota: ReportedQuota): Policy | undefined {
    return this.policies.get(keyOf(quota));
  }

  /** Whether any quota binds this endpoint. */
  binds(endpoint: Endpoint): boolean {
    for (const policy of this.policies.values()) {
      if (policy.members.has(endpoint) || this.isShared(policy, endpoint)) return true;
    }
    return false;
  }

  /** Whether the policy's shared counter binds this endpoint. */
  isShared(policy: Policy, endpoint: Endpoint): boolean {
    return endpoint.isSeen ? policy.isSharedBy(endpoint) : this.#bindsUnseen(policy);
  }

  /** The configured limit that keeps this policy, as long as nobody else spends it. */
  keeperOf(policy: Policy): LimitContext['rateLimits'][number] | undefined {
    return this.#limits.rateLimits.find((rateLimit) => policy.isKeptBy(rateLimit));
  }

  /** The configured limit knows more exactly than a rounded or late header. */
  isKept(policy: Policy, now: number): boolean {
    return policy.contestedUntil <= now && !!this.keeperOf(policy);
  }

  /** What is in flight against the policy's shared counter. */
  sharedInFlight(policy: Policy): Amount {
    this.#noticeRefunds();
    const amount = new Amount();
    const sharers = policy.sharersInFlight.total;
    const unseen = this.#unseenInFlight.total;
    amount.add(sharers.cost, sharers.requests);
    if (this.#bindsUnseen(policy)) amount.add(unseen.cost, unseen.requests);
    return amount;
  }

  /** As `Limit.readyAt`, for a request to this endpoint. */
  readyAt(endpoint: Endpoint, demand: QuotaDemand, now: number): number {
    let time = -Infinity;
    for (const policy of this.policies.values()) {
      if (this.isKept(policy, now)) continue;
      const own = policy.members.get(endpoint)?.counter;
      const { inFlight, lastSentAt } = endpoint.traffic;
      if (own) time = Math.max(time, roomAt(policy, own, demand, inFlight, lastSentAt));
      if (own && policy.awaitsSecondMember) {
        time = Math.max(time, givesWayUntil(policy, own, demand, inFlight, now));
      }
      if (this.isShared(policy, endpoint)) {
        time = Math.max(time, this.#sharedRoomAt(policy, demand, now));
      }
    }
    return time;
  }

  /**
   * As `readyAt`, but on evidence alone, for a request that a person made at `madeAt`. A counter that
   * is only guessed to be shared does not bind it, and one that was reset before then is taken to be full.
   */
  knownReadyAt(endpoint: Endpoint, demand: QuotaDemand, madeAt: number, now: number): number {
    let time = -Infinity;
    for (const policy of this.policies.values()) {
      if (this.isKept(policy, now)) continue;
      const own = policy.members.get(endpoint)?.counter;
      const { inFlight, lastSentAt } = endpoint.traffic;
      if (own) time = Math.max(time, roomAt(policy, own, demand, inFlight, lastSentAt, madeAt));
      if (policy.isSurelyShared && this.isShared(policy, endpoint)) {
        const all = this.sharedInFlight(policy);
        const shared = roomAt(policy, policy.shared, demand, all, this.#traffic.lastSentAt, madeAt);
        time = Math.max(time, shared);
      }
    }
    return time;
  }

  /**
   * Until when a request leaves the last tenth of a quota to others, if that has no room for it and
   * for so many `behind` it. Each report holds it only until its own reset, since the lowest and the
   * latest may be of different windows.
   */
  reservedUntil(endpoint: Endpoint, cost: number, behind: number, now: number): number {
    let time = -Infinity;
    for (const policy of behind ? this.policies.values() : []) {
      const own = policy.members.get(endpoint)?.counter;
      const isShared = this.isShared(policy, endpoint) && policy.shared.reports.length > 0;
      const counter = isShared ? policy.shared : own;
      if (!counter || this.isKept(policy, now)) continue;
      const inFlight = isShared ? this.sharedInFlight(policy) : endpoint.traffic.inFlight;
      const charge = policy.charge(cost);
      const tenth = Math.round(policy.limit * FREE_SHARE);
      const need = charge + Math.min(tenth, charge * behind);
      const held = policy.charge(inFlight.cost, inFlight.requests);
      for (const report of counter.reports) {
        const lack = need + held - levelOf(report, now);
        if (!(lack > 0)) continue;
        time = Math.max(
          time,
          report.refill ? now + lack / report.refill : report.statedResetAt - LAST_CALL,
        );
      }
    }
    return time;
  }

  onSent(endpoint: Endpoint): void {
    this.#countInFlight(endpoint);
  }

  /** The attempt has ended, with or without an answer. No report is trusted for over `maxHold`. */
  onEnded(flight: Flight, feedback: ServerFeedback | undefined, maxHold: number): void {
    const { endpoint } = flight;
    const answer = this.#traffic.ended.requests;
    const wasServed = !!feedback && feedback.status < 500 && !feedback.isThrottled;
    if (!endpoint.isSeen && (wasServed || feedback?.quotas.length)) {
      endpoint.isSeen = true;
      this.#seenCount++;
    }
    this.#countInFlight(endpoint);
    if (!this.policies.size && !feedback?.quotas.length) return;
    const reported = feedback?.quotas.map((quota) => this.#take(flight, quota, feedback, maxHold));
    for (const [key, policy] of this.policies) {
      if (reported?.includes(policy)) continue;
      const charge = policy.charge(flight.cost);
      const own = policy.members.get(endpoint)?.counter;
      own?.onSilence(flight, answer, charge, wasServed);
      if (this.isShared(policy, endpoint))
        policy.shared.onSilence(flight, answer, charge, wasServed);
      if (own && !own.reports.length) this.#leave(key, policy, endpoint);
    }
  }

  forget(endpoint: Endpoint): void {
    if (endpoint.isSeen) this.#seenCount--;
    this.#allInFlight.count(endpoint, false);
    this.#unseenInFlight.count(endpoint, false);
    for (const [key, policy] of this.policies) this.#leave(key, policy, endpoint);
  }

  #bindsUnseen(policy: Policy): boolean {
    const isUsual = policy.members.size >= Math.min(2, this.#seenCount);
    return isUsual && policy.shared.reports.length > 0;
  }

  #countInFlight(endpoint: Endpoint): void {
    this.#allInFlight.count(endpoint, true);
    this.#unseenInFlight.count(endpoint, !endpoint.isSeen);
    for (const policy of this.policies.values()) policy.countInFlight(endpoint);
  }

  /** An attempt that reached no server leaves the traffic without having ended. */
  #noticeRefunds(): void {
    if (this.#allInFlight.total.requests === this.#traffic.inFlight.requests) return;
    this.#allInFlight.recount();
    this.#unseenInFlight.recount();
    for (const policy of this.policies.values()) policy.sharersInFlight.recount();
  }

  #sharedRoomAt(policy: Policy, demand: QuotaDemand, now: number): number {
    const inFlight = this.sharedInFlight(policy);
    const { lastSentAt } = this.#traffic;
    const time = roomAt(policy, policy.shared, demand, inFlight, lastSentAt);
    // A counter that was overrun had no room to leave for finding out, so that takes a risk.
    const mustRisk = policy.awaitsSecondMember && policy.contestedUntil > now;
    const longestWait = mustRisk ? 0 : LONGEST_GUESSED_WAIT;
    if (policy.isSurelyShared || time <= now + longestWait) return time;
    return oneAtATime(inFlight.requests, lastSentAt);
  }

  #take(flight: Flight, quota: ReportedQuota, feedback: ServerFeedback, maxHold: number): Policy {
    const { isThrottled, isCacheable, status, retryAfter = Infinity } = feedback;
    const now = flight.endedAt;
    const { inFlight, ended } = this.#traffic;
    const policy = this.policyOf(quota) ?? this.#add(quota);
    const keeper = this.keeperOf(policy);
    // The configured window is exact, where a header's reset is rounded.
    const isSame = keeper?.limit === policy.limit && !keeper.burst && !isThrottled;
    const trustedFor = Math.max(maxHold, keeper?.interval ?? 0) + ROUNDING;
    const longest = isSame ? keeper.interval : trustedFor;
    // `Retry-After` wins over a window's reset. A bucket's reset also gives its rate.
    const isBucket = policy.refills || (quota.refills && quota.limit);
    const resetAt = now + (isBucket ? quota.resetIn : Math.min(quota.resetIn, retryAfter, longest));
    const expiresAt = Math.min(resetAt, now + trustedFor);
    this.lastResetAt = Math.max(this.lastResetAt, expiresAt);
    const place = { answer: ended.requests, resetAt, expiresAt, inFlight: inFlight.requests };
    policy.onReport(flight, quota, place, !isThrottled && status < 300, isCacheable);

    const sent = policy.charge(inFlight.cost + ended.cost, inFlight.requests + ended.requests);
    const isOverused = policy.limit - quota.remaining > sent;
    if (isThrottled || isOverused) policy.contestedUntil = expiresAt + CONTESTED_FOR;
    return policy;
  }

  #add(quota: ReportedQuota): Policy {
    const policy = new Policy(quota.policy, quota.mayCountEachId);
    const [oldest] = this.policies.keys();
    if (this.policies.size >= MOST_POLICIES) this.policies.delete(oldest);
    this.policies.set(keyOf(quota), policy);
    return policy;
  }

  #leave(key: string, policy: Policy, endpoint: Endpoint): void {
    policy.leave(endpoint);
    if (!policy.members.size) this.policies.delete(key);
  }
}

/**
 * Until when an endpoint leaves the last of its counter to any other that waits. That one's answer
 * then shows whether they share it, and is no refusal if they do.
 */
function givesWayUntil(
  policy: Policy,
  counter: Counter,
  { cost }: Demand,
  inFlight: Amount,
  now: number,
): number {
  const roomForTwo = policy.charge(inFlight.cost + 2 * cost, inFlight.requests + 2);
  if (counter.level(now) >= roomForTwo) return -Infinity;
  return counter.reports.at(-1)!.at + RIGHT_OF_WAY;
}

/**
 * When a counter has room for a request, beside those that are in flight. One that was reset by
 * `fullIfResetBy` is taken to be full.
 */
function roomAt(
  policy: Policy,
  counter: Counter,
  { cost, reservedShare, triesEarly }: QuotaDemand,
  inFlight: Amount,
  lastSentAt: number,
  fullIfResetBy = -Infinity,
): number {
  // While it is unknown whether the server counts costs, one request at a time finds out.
  const charge = policy.unit || inFlight.requests ? policy.charge(cost) : Math.min(1, cost);
  const reserved = policy.limit - unreserved(policy.limit, reservedShare, charge);
  const need = charge + reserved + policy.charge(inFlight.cost, inFlight.requests);
  const { refilledAt, resetAt } = counter.reach(need, triesEarly && policy.mayResetEarly);
  if (resetAt === -Infinity) return refilledAt;
  if (resetAt <= fullIfResetBy && need <= policy.limit) return refilledAt;
  // A reset need not be a full refill, so one request goes first and brings the new figure.
  return Math.max(refilledAt, resetAt, oneAtATime(inFlight.requests, lastSentAt));
}
