import { backoff } from '../../util/backoff';
import { ROUNDING } from '../headers/rounding';
import { JITTER } from '../pacing/stall';
import { FIRST_WIDTH } from '../waiting/batches';
import { FIRST_RETRY } from '../waiting/retry-line';
import { type Flight, PROBE_PATIENCE, type Traffic } from './endpoint';
import { MAX_HOLD, type ServerFeedback } from './read-feedback';

/** Whose trouble a refusal shows: the server's `limit`, or for now the request's `own`, or its `fault`. */
export type Verdict = 'limit' | 'own' | 'fault';

/** What the course of a request knows of one of its refusals. */
export interface Charge {
  readonly suspect: Suspect;
  readonly maxHold: number;
  /** Whether the wait that it names would fail other requests unsent, which calls for a second opinion. */
  readonly isTooLong: boolean;
  readonly isRepeatable: boolean;
  readonly isAdaptive: boolean;
  /** Whether it only reads, and was made at once with others that were accepted. */
  readonly isOddRead: boolean;
  /** How many of its batch went after it, up to the last that was accepted. */
  readonly passedBy: number;
}

/** One request's refusals. Answers are known by their number among the server's. */
export class Suspect {
  verdict: Verdict | undefined;
  /** For one whose trouble is its own: when it may be tried again. */
  notBefore = -Infinity;
  refusals = 0;
  firstRefusedAt = Infinity;
  lastRefusedAt = -Infinity;
  /** Since when it has been refused with no other passing it. */
  unpassedSince = Infinity;
  lastAnswer = 0;
  /** How often it was refused again after another had been accepted. */
  strikes = 0;
  /** Since the server's last stall: its first refusal, and how many came after a clear run of others. */
  stall = -1;
  firstAnswer = 0;
  clearStrikes = 0;
}

/** What each refusal adds to the doubt, which shows a limit at `enough`, and fades with each acceptance. */
const DOUBT = {
  bare: 1,
  named: 1.5,
  lost: 2,
  repeated: 0.25,
  enough: 2.9,
  amongBroken: 5.9,
  fading: 0.9,
};

/** So many clear strikes convict: once a request has been, at first, and where a limit is proven. */
const CLEAR_STRIKES = { again: 1, first: 2, underLimit: 4 };

/** So many strikes of any kind convict, once `maxHold` has passed. */
const STRIKES = { usual: 6, underLimit: 12 };

/** For how long a proof of a limit, a doubt, a suspect and a conviction are remembered. */
const MEMORY = {
  proof: 10_000,
  freshProof: 3000,
  doubt: 10_000,
  suspect: 20_000,
  conviction: 60_000,
};

/** So many requests that keep being refused, with none passing them, are taken to show a limit. */
const SEVERAL = 3;

/** Among known broken items, one that nothing passes is taken for another after so many refusals. */
const REFUSALS_AMONG_BROKEN = 4;

/** A network seldom lets so many others overtake a request, and a short window is over by this time. */
const EARLY = { others: 2 * FIRST_WIDTH, triedFor: 2000 };

/** The wait of one that nothing passes. Without `adaptive` it has few tries, and so longer waits. */
const OWN_WAIT = { longest: 15_000, firstOfFew: 1000 };

/**
 * Tells one request's trouble from a server's limit. A limit refuses whoever comes next, and is
 * proven once a refused request gets through. A broken item is refused whoever else passes.
 */
export class Blame {
  /** How many requests in the queue may keep to the server's pace. */
  patient = 0;
  /** From a refusal that is put down to the limit, until a later request passes. */
  isStalled = false;
  #doubt = 0;
  /** The last few requests that are sent again, and have neither got through nor been convicted. */
  #suspects: Suspect[] = [];
  /** When the last refusal came, or the wait that it named ends. */
  #refusedAt = -Infinity;
  /** Counts the refusals that were put down to the limit. */
  #stall = 0;
  /** Whether the last refusal was of a request that is not sent again, and so can prove nothing. */
  #wasLost = false;
  #lastRefusal = 0;
  #lastPass = -1;
  /** Since when it has accepted nothing, and the longest such time that has ended. */
  #refusedSince = Infinity;
  #longestStall = 0;
  #provenUntil = -Infinity;
  #freshUntil = -Infinity;
  #convictedUntil = -Infinity;
  readonly #traffic: Traffic;

  constructor(traffic: Traffic) {
    this.#traffic = traffic;
  }

  get hasOneSuspect(): boolean {
    return this.#suspects.length === 1;
  }

  isProven(now: number): boolean {
    return now < this.#provenUntil;
  }

  /** Whether requests are being refused and then getting through, and have not been refused for longer. */
  showsLimit(now: number): boolean {
    return now < this.#freshUntil && now - this.#refusedSince <= this.#longestStall + ROUNDING;
  }

  /** One of those enters the queue, or with -1 leaves it. A proof lasts as long as their work. */
  countPatient(step: 1 | -1, now: number): void {
    this.patient += step;
    if (this.isProven(now)) this.#prove(now);
  }

  /** A proof stays fresh while requests wait because of it. */
  onWait(until: number, now: number): void {
    if (this.isProven(now))
      this.#freshUntil = Math.max(this.#freshUntil, until + MEMORY.freshProof);
  }

  /** A request has turned out to be broken, so others may be. */
  onBrokenItem(now: number): void {
    this.#convictedUntil = now + MEMORY.conviction;
  }

  onAccepted(flight: Flight, suspect: Suspect | undefined): void {
    const { sentAt, endedAt: now, endedBefore } = flight;
    flight.endpoint.passes.onAccepted(flight);
    this.#lastPass = Math.max(this.#lastPass, endedBefore);
    this.#doubt *= DOUBT.fading;
    const endsStall = this.isStalled && endedBefore >= this.#lastRefusal;
    if (suspect || (endsStall && this.#wasLost)) {
      this.#prove(now);
      this.onWait(now, now);
      this.#convictedUntil = -Infinity;
      this.#suspects = this.#suspects.filter((other) => other !== suspect);
    }
    if (endedBefore < this.#lastRefusal) return;
    this.#longestStall = Math.max(this.#longestStall, sentAt - this.#refusedSince);
    this.#refusedSince = Infinity;
    if (this.isStalled) this.#doubt = 0;
    this.isStalled = false;
  }

  /** Gives the suspect its verdict. A refusal that a spent quota explains is the limit's. */
  onRefused(flight: Flight, feedback: ServerFeedback, isExplained: boolean, charge: Charge): void {
    const { endpoint, endedAt: now } = flight;
    const { suspect } = charge;
    if (now > this.#refusedAt + MEMORY.doubt && !suspect.refusals) this.#forget(now);
    const wasPassed = this.#countStrikes(flight, suspect);
    this.#refusedAt = now + (feedback.retryAfter ?? 0);
    this.#wasLost = !charge.isRepeatable;
    this.#refusedSince = Math.min(this.#refusedSince, now);
    const others = this.#suspects.filter(
      (other) =>
        other !== suspect &&
        other.verdict !== 'fault' &&
        other.lastRefusedAt > now - MEMORY.suspect,
    );
    this.#suspects = charge.isRepeatable ? [...others.slice(1 - SEVERAL), suspect] : others;
    this.#lastRefusal = suspect.lastAnswer;
    endpoint.passes.onRefused();
    if (!isExplained && this.#isAtFault(feedback, charge, now)) {
      suspect.verdict = 'fault';
      // One that nothing has passed may have met an outage.
      if (suspect.clearStrikes) this.onBrokenItem(now);
    } else if (!isExplained && this.#mayBeOwn(flight, feedback, charge, wasPassed)) {
      suspect.verdict = 'own';
      suspect.notBefore = now + (feedback.retryAfter ?? this.#ownWait(flight, charge));
    } else {
      suspect.verdict = 'limit';
      this.#stall++;
      this.isStalled = true;
    }
  }

  #prove(now: number): void {
    this.#provenUntil = this.patient ? Infinity : now + MEMORY.proof;
  }

  #forget(now: number): void {
    if (this.isProven(now) || (this.isStalled && this.patient > 1)) return;
    this.#doubt = 0;
    this.#longestStall = 0;
    this.#refusedSince = Infinity;
    this.isStalled = false;
  }

  /** Gives whether a request that went after its last refusal has been accepted. */
  #countStrikes({ endpoint, endedAt: now }: Flight, suspect: Suspect): boolean {
    const { passes, traffic, isSeen } = endpoint;
    const answer = this.#traffic.ended.requests;
    // An endpoint that only this request has ever tried may be one slug of many.
    const lastPass = isSeen || othersAt(traffic) ? passes.last : this.#lastPass;
    const wasPassed = suspect.refusals > 0 && lastPass >= suspect.lastAnswer;
    if (suspect.stall !== this.#stall) {
      suspect.stall = this.#stall;
      suspect.firstAnswer = answer;
      suspect.clearStrikes = 0;
    } else if (passes.clear >= (this.isProven(now) ? suspect.lastAnswer : suspect.firstAnswer)) {
      suspect.clearStrikes++;
    }
    suspect.refusals++;
    suspect.strikes += +wasPassed;
    suspect.firstRefusedAt = Math.min(suspect.firstRefusedAt, now);
    suspect.unpassedSince = wasPassed ? now : Math.min(suspect.unpassedSince, now);
    suspect.lastRefusedAt = now;
    suspect.lastAnswer = answer;
    return wasPassed;
  }

  #clearStrikesNeeded(now: number): number {
    if (this.isProven(now)) return CLEAR_STRIKES.underLimit;
    return now < this.#convictedUntil ? CLEAR_STRIKES.again : CLEAR_STRIKES.first;
  }

  #isAtFault({ status, retryAfter }: ServerFeedback, charge: Charge, now: number): boolean {
    const { refusals, strikes, clearStrikes, firstRefusedAt } = charge.suspect;
    const isProven = this.isProven(now);
    const mayBeLimit = isProven || this.isStalled;
    const hasOutlasted = now >= firstRefusedAt + charge.maxHold;
    // A limit seldom catches exactly one, and then one of the last. A bare 503 says "unavailable" anyway.
    const isOnlyOne = charge.isOddRead && !retryAfter && !mayBeLimit && this.hasOneSuspect;
    const wasEarly = charge.passedBy >= EARLY.others && now >= firstRefusedAt + EARLY.triedFor;
    const isAmongBroken = now < this.#convictedUntil && !mayBeLimit;
    return (
      clearStrikes >= this.#clearStrikesNeeded(now) ||
      (hasOutlasted && strikes >= (isProven ? STRIKES.underLimit : STRIKES.usual)) ||
      (isAmongBroken && refusals >= REFUSALS_AMONG_BROKEN) ||
      (isOnlyOne && (status === 503 ? refusals > CLEAR_STRIKES.first : wasEarly))
    );
  }

  #mayBeOwn(flight: Flight, feedback: ServerFeedback, charge: Charge, wasPassed: boolean): boolean {
    const { suspect } = charge;
    if (this.isStalled) return false;
    if (this.isProven(flight.endedAt) && !charge.isTooLong) return wasPassed && suspect.strikes > 1;
    if (suspect.clearStrikes) return true;
    const isRepeat = suspect.refusals > 1;
    const isUnpassed = isRepeat && !wasPassed;
    if (feedback.retryAfter && (isRepeat ? isUnpassed : !this.#hasWitness(flight, charge)))
      return false;
    if (isUnpassed) return this.#suspects.length < SEVERAL || flight.endedAt < this.#convictedUntil;
    if (isRepeat) this.#doubt += DOUBT.repeated;
    else if (!charge.isRepeatable) this.#doubt += DOUBT.lost;
    else this.#doubt += feedback.retryAfter ? DOUBT.named : DOUBT.bare;
    return this.#doubt < (flight.endedAt < this.#convictedUntil ? DOUBT.amongBroken : DOUBT.enough);
  }

  /** Whether there is cause to send another request during a wait that the server has named. */
  #hasWitness(flight: Flight, { isTooLong }: Charge): boolean {
    const { traffic, passes } = flight.endpoint;
    const hadCompany =
      traffic.inFlight.requests > 0 ||
      (flight.inFlightBefore > 0 && passes.last >= flight.endedBefore);
    return isTooLong || hadCompany || flight.endedAt < this.#convictedUntil;
  }

  /** Before the try that would convict, the endpoint rests, so that a bucket or a cap has room for it. */
  #ownWait({ endpoint: { passes, traffic }, endedAt: now }: Flight, charge: Charge): number {
    const { clearStrikes, refusals, firstRefusedAt } = charge.suspect;
    const needed = this.#clearStrikesNeeded(now);
    if (needed !== CLEAR_STRIKES.first || clearStrikes + 1 !== needed || passes.quietUntil > now) {
      if (!charge.isAdaptive) return backoff(refusals, OWN_WAIT.firstOfFew, MAX_HOLD);
      return Math.max(Math.min(now - firstRefusedAt, OWN_WAIT.longest), FIRST_RETRY);
    }
    if (!othersAt(traffic)) return ROUNDING;
    const rest = Math.min(passes.latency, PROBE_PATIENCE) + JITTER;
    passes.quietUntil = now + rest + JITTER;
    return rest;
  }
}

/** Whether any request but the one that has just been answered waits or is in flight. */
function othersAt({ open, inFlight }: Traffic): boolean {
  return inFlight.requests > 0 || open > 1;
}
