import type { LimitContext } from '../../queue/port/limit';
import type { Endpoint, Flight } from '../feedback/endpoint';
import type { ReportedQuota } from '../headers/reported-quota';
import { ROUNDING } from '../headers/rounding';
import { Counter, type EarlyReset, levelOf, type Report } from './counter';
import { InFlightSum } from './in-flight-sum';

/** An endpoint that reports a policy. */
export interface Member {
  readonly endpoint: Endpoint;
  /** The endpoint's own reports. They bind it whether it shares the counter or not. */
  readonly counter: Counter;
  /** Rises with each sign that it has a counter to itself, and falls with each that it has not. */
  score: number;
  /** The most that it was seen to have left, plus all that it had used until then. */
  credit: number;
  /** Which answer last raised `credit`. */
  creditAnswer: number;
}

interface Sighting {
  readonly member: Member;
  readonly flight: Flight;
  readonly quota: ReportedQuota;
  readonly report: Report;
}

/** Where a report stands among the server's answers and in time. */
type Place = Pick<Report, 'answer' | 'resetAt' | 'expiresAt'> & { readonly inFlight: number };

type RateLimit = LimitContext['rateLimits'][number];

/** The score from which a member has a counter to itself. */
const OWN_COUNTER = 3;
const LOWEST_SCORE = -12;
const MOST_SIGHTINGS = 12;

/** In a longer window, the second that rounding adds is not worth the risk of a refusal. */
const LONGEST_ROUNDED_WINDOW = 10_000;

/**
 * The quotas of one server that have the same name, limit and window. Its members are taken to
 * share one counter until their reports show that they cannot.
 */
export class Policy {
  readonly members = new Map<Endpoint, Member>();
  /** The reports of all the members that share. */
  readonly shared = new Counter();
  /** What the members that share have in flight. */
  readonly sharersInFlight = new InFlightSum();
  /** Whether one endpoint's report has been seen to go on from another's. */
  isSurelyShared = false;
  /** As stated, or else the most that it was seen to hold. */
  limit = 0;
  /** What it counts, once the server has said so or its steps have shown it. */
  unit: ReportedQuota['unit'];
  refills = false;
  /** Until this time, someone else is taken to spend it too. */
  contestedUntil = -Infinity;
  /** Until a request has tried that and been refused, its windows may end before their stated resets. */
  mayResetEarly = true;
  #window = 0;
  readonly #timeToRegainOne = { least: 0, most: Infinity };
  #usedAtMost = 0;
  #isUsersClock = false;
  #sightings: Sighting[] = [];

  constructor(
    readonly name: string | undefined,
    readonly mayCountEachId = false,
  ) {}

  /** Whether it may have a counter for each id, and only a second endpoint's answer can tell. */
  get awaitsSecondMember(): boolean {
    return this.mayCountEachId && this.members.size < 2;
  }

  /** What a request of this cost takes. */
  charge(cost: number, requests = 1): number {
    return this.unit === 'requests' ? requests : cost;
  }

  /** Whether the endpoint is a member that has no counter to itself. */
  isSharedBy(endpoint: Endpoint): boolean {
    return (this.members.get(endpoint)?.score ?? OWN_COUNTER) < OWN_COUNTER;
  }

  /** Whether a client that keeps this configured limit keeps the policy too. */
  isKeptBy({ limit, interval, burst, unit }: RateLimit): boolean {
    if (unit === 'requests' && this.unit === 'cost') return false;
    // A quota of the very size of the configured burst is that bucket.
    if (burst === this.limit && burst !== limit && !this.refills) return true;
    const most = burst && this.refills ? burst : limit + (burst ?? 0);
    const isSlowEnough = this.#window <= (interval * this.limit) / limit;
    return most <= this.limit && (this.#isUsersClock ? this.#usedAtMost <= most : isSlowEnough);
  }

  /** Takes in what the answer to `flight` reported. `inFlight` counts the server's requests. */
  onReport(
    flight: Flight,
    quota: ReportedQuota,
    { answer, resetAt, expiresAt, inFlight }: Place,
    wasCounted: boolean,
    mayBeOld: boolean,
  ): void {
    const { endpoint, endedAt: at } = flight;
    const { remaining, resetIn, refillStep } = quota;
    const member = this.members.get(endpoint) ?? this.#join(endpoint);
    if (this.shared.wasEarly(flight) || member.counter.wasEarly(flight)) {
      // The figures so far may be of the window before.
      this.#sightings = [];
      if (!wasCounted && !remaining) this.mayResetEarly = false;
    }
    this.#learnShape(flight, quota, wasCounted);
    const refill = this.refills && resetIn ? Math.max(0, this.limit - remaining) / resetIn : 0;
    const report = {
      remaining,
      at,
      resetAt,
      statedResetAt: wasCounted ? at + resetIn : resetAt,
      expiresAt,
      refill,
      refillStep,
      answer,
    };
    if (!mayBeOld) {
      const sighting = { member, flight, quota, report };
      this.#compareWithOthers(sighting, inFlight, wasCounted);
      this.#compareWithOwn(sighting);
      if (wasCounted) this.#remember(sighting);
    }
    const counters = this.isSharedBy(endpoint) ? [member.counter, this.shared] : [member.counter];
    const earlyReset = wasCounted && !mayBeOld && this.#earlyResetOf(flight, quota);
    for (const counter of counters) {
      if (earlyReset) counter.earlyReset = earlyReset;
      counter.onReport(flight, report, mayBeOld);
    }
  }

  /** The endpoint's traffic has changed, or whether it shares. */
  countInFlight(endpoint: Endpoint): void {
    this.sharersInFlight.count(endpoint, this.isSharedBy(endpoint));
  }

  leave(endpoint: Endpoint): void {
    this.members.delete(endpoint);
    this.countInFlight(endpoint);
  }

  #join(endpoint: Endpoint): Member {
    const member = {
      endpoint,
      counter: new Counter(),
      score: 0,
      credit: -Infinity,
      creditAnswer: 0,
    };
    this.members.set(endpoint, member);
    this.countInFlight(endpoint);
    return member;
  }

  #remember(sighting: Sighting): void {
    this.#sightings.push(sighting);
    if (this.#sightings.length <= MOST_SIGHTINGS) return;
    // A second id's first answer may come after many, and contradict only the window's first.
    const keepsFirst =
      this.mayCountEachId && this.#sightings[0].report.resetAt > sighting.report.at;
    this.#sightings.splice(keepsFirst ? 1 : 0, 1);
  }

  /**
   * A window of whole seconds that begins with its first request ends a second before a reset that
   * is rounded up to a moment. To wait for that would begin the next one just after a second, and so
   * lose a whole one each time.
   */
  #earlyResetOf({ cost, endedAt }: Flight, quota: ReportedQuota): EarlyReset | undefined {
    const { limit, remaining, resetIn, clock, isGuess } = quota;
    const isFirst = limit! - remaining === this.charge(cost);
    const window = Math.ceil(resetIn / ROUNDING - 1) * ROUNDING;
    const isShort = window > 0 && window <= LONGEST_ROUNDED_WINDOW;
    if (!isFirst || !isShort || !clock || isGuess || this.refills) return undefined;
    return { at: endedAt + window, resetAt: endedAt + resetIn };
  }

  /** Learns the limit, the window, the unit and whether it is a bucket. */
  #learnShape({ cost, sentAt }: Flight, quota: ReportedQuota, wasCounted: boolean): void {
    const { remaining, resetIn, limit, clock } = quota;
    const used = limit! - remaining;
    const last = this.#sightings.at(-1);
    const step = last ? last.quota.remaining - remaining : used;
    if (quota.unit) this.unit = quota.unit;
    else if (wasCounted && cost > 1 && step > 0) {
      const isSmall = used < cost || (step < Math.min(cost, last?.flight.cost ?? cost) && !limit);
      this.unit = isSmall ? 'requests' : (this.unit ?? 'cost');
    }
    this.limit = limit || Math.max(this.limit, remaining + this.charge(cost));
    this.#usedAtMost = this.limit - remaining;
    this.#isUsersClock = !quota.window && (clock === 'user' || !!quota.isGuess);
    this.#window = quota.window || Math.max(this.#window, resetIn - (clock ? ROUNDING : 0));
    // A window's reset comes nearer as it is used. A bucket's recedes, in step with what is used.
    const showsBucket = ({ quota: old, report }: Sighting): boolean =>
      sentAt < report.resetAt &&
      resetIn > old.resetIn + ROUNDING &&
      Math.abs((resetIn * (limit! - old.remaining)) / used - old.resetIn) <= 2 * ROUNDING;
    const looksLikeBucket = this.refills || (wasCounted && this.#sightings.some(showsBucket));
    const mayBeBucket = this.#fitsOneRate(used, resetIn);
    this.refills = !!(quota.refills && limit) || (looksLikeBucket && mayBeBucket);
  }

  /**
   * A bucket takes the same time to regain each one that was used. Under uneven traffic a sliding
   * window can look like that in two reports, but not in all.
   */
  #fitsOneRate(used: number, resetIn: number): boolean {
    const range = this.#timeToRegainOne;
    if (used > 1) {
      range.least = Math.max(range.least, (resetIn - 2 * ROUNDING) / used);
      range.most = Math.min(range.most, (resetIn + ROUNDING) / (used - 1));
    }
    return range.least <= range.most;
  }

  /** One counter never gives the same figure twice, nor a higher one, before it gains something. */
  #compareWithOthers(sighting: Sighting, inFlight: number, wasCounted: boolean): void {
    const { member, flight, report } = sighting;
    for (const old of this.#sightings) {
      if (old.member === member || report.at >= old.report.resetAt) continue;
      const step = levelOf(old.report, report.at) - report.remaining;
      const isLater = old.report.answer <= flight.endedBefore;
      const isImpossible = this.refills ? isLater && step < -2 : !step || (isLater && step < 0);
      if (isImpossible && wasCounted) {
        // Rounding hides when a short window ends, so there it takes several such signs.
        const isCertain = report.at < old.flight.sentAt + old.quota.resetIn - 2 * ROUNDING;
        this.#score(member, isCertain ? OWN_COUNTER : 1);
        this.#score(old.member, isCertain ? OWN_COUNTER : 1);
        // One reset would explain all the other figures too.
        if (!isCertain && step) this.#sightings = [];
        return;
      }
      const sentSince = report.answer + inFlight - old.flight.endedBefore;
      const follows = step >= 0 && step <= sentSince * Math.max(1, this.charge(flight.cost));
      if (follows && Math.max(member.score, old.member.score) <= 0) this.isSurelyShared = true;
    }
  }

  /** A counter of an endpoint's own falls by no more than that endpoint sends. */
  #compareWithOwn({ member, flight, report }: Sighting): void {
    const { inFlight, ended } = flight.endpoint.traffic;
    const sent = this.charge(inFlight.cost + ended.cost, inFlight.requests + ended.requests);
    const isComparable = member.creditAnswer <= flight.endedBefore;
    const wasSpentElsewhere = isComparable && report.remaining < member.credit - sent;
    if (wasSpentElsewhere) this.#score(member, -2 * OWN_COUNTER);
    const usedBefore = (sent * (flight.ownEndedBefore + 1)) / (inFlight.requests + ended.requests);
    if (wasSpentElsewhere || report.remaining + usedBefore > member.credit) {
      member.credit = report.remaining + usedBefore;
      member.creditAnswer = report.answer;
    }
  }

  #score(member: Member, change: number): void {
    const didShare = member.score < OWN_COUNTER;
    member.score = Math.min(OWN_COUNTER, Math.max(LOWEST_SCORE, member.score + change));
    this.countInFlight(member.endpoint);
    if (!didShare || member.score < OWN_COUNTER) return;
    // Its reports are among the shared ones.
    this.shared.reports = [];
    this.isSurelyShared = false;
  }
}
