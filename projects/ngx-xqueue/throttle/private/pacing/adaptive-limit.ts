import { ɵFIRST_WIDTH } from 'ngx-xqueue/throttle/private/light';
import type { Flight } from '../feedback/endpoint';
import type { RampLimit } from './ramp-limit';
import { JITTER, Stall } from './stall';

/** At most `count` requests at a time, each of which counts until `rest` ms after its answer. */
interface Pace {
  readonly count: number;
  readonly rest: number;
}

/** By how much a pace is first sped up. A smaller step is not worth a refusal. */
const FIRST_STEP = 1.15;

/** How many requests go by before a faster pace is tried, once a small step has failed. */
const LONG_PATIENCE = 300;

/** The same after a cap was found, where a try costs little. */
const CAP_PATIENCE = 30;

/** However slow the pace, a faster one is tried after this many milliseconds. */
const LONGEST_PATIENCE = 600_000;

/** Requests this far apart are not in flight together. Timers are no finer than `TIMER_STEP`. */
const LONGEST_SPACING = 100;
const TIMER_STEP = 4;

/** A pace that has kept no request waiting for this long is forgotten. */
const FORGET_AFTER = 300_000;
const MOST_REMEMBERED = 2000;

/**
 * Learns the limit of a server that reports none. One `Pace` describes a window, a rate (a small
 * count) and a cap on concurrency (no rest).
 *
 * 1. The first stall gives a guess: what was accepted, in the time until the server accepted again.
 * 2. Requests go on until a second stall. From one stall to the next is the true rate.
 * 3. It tries faster paces, in growing steps. A refusal brings back the last pace that held.
 */
export class AdaptiveLimit {
  pace: Pace | undefined;
  readonly #ramp: RampLimit;
  /** The latest requests that were accepted, in the order of their answers. */
  readonly #accepted: Flight[] = [];
  #stall: Stall | undefined;
  #resumedAt = -Infinity;
  #lastStallTime = 0;
  #neededAt = -Infinity;
  #nextAt = -Infinity;
  /** What the limit looks like. A deep bucket holds more than a cycle, and a shallow one less. */
  #shape: 'window' | 'shallow' | 'deep' = 'window';
  #mayBeCap = true;
  /** In step 2, where the guess only spaces requests: how many have been accepted. */
  #measured: number | undefined;
  /** In step 3: the last pace that held, while a faster one is tried. */
  #proven: Pace | undefined;
  #step = FIRST_STEP;
  /** How often a pace has proved too fast. The next try then waits longer. */
  #setbacks = 0;
  /** A faster pace is tried once this many more requests are accepted, and this time has come. */
  #trialLeft = 0;
  #trialEndsAt = 0;

  constructor(ramp: RampLimit) {
    this.#ramp = ramp;
  }

  /** As `Limit.readyAt`, for a request that has to leave `freeShare` of the pace to others. */
  readyAt(now: number, freeShare: number): number {
    if (!this.pace || this.#stall) return -Infinity;
    if (this.#measured !== undefined) return this.#nextAt;
    // A faster pace is tried in full. Else the trials would climb until no share was left free.
    const pace = freeShare && !this.#proven ? this.#partOf(this.pace, 1 - freeShare) : this.pace;
    const free = pace.count - this.#ramp.inFlight(now);
    if (free <= 0) return this.#ramp.readyAt(now, pace.count);
    return Math.max(this.#nextAt, (this.#accepted.at(-free)?.endedAt ?? -Infinity) + pace.rest);
  }

  /** Spreads requests out, so that few are in flight if the pace proves too fast. */
  onSent(now: number): void {
    const { pace } = this;
    if (!pace) return;
    const spacing = this.#gapOf(pace) * (this.#shape !== 'window' && pace.rest ? 0.95 : 0.5);
    const surplus = Math.max(0, (this.#measured ?? 0) - pace.count);
    const haste = 2 ** (surplus / Math.max(pace.count, 10));
    const from = Math.max(this.#nextAt, now - TIMER_STEP);
    this.#nextAt = from + Math.min(spacing, LONGEST_SPACING) / haste;
    // A stall that does not come again was no limit, but an outage or someone else's burst.
    const memory = 2 * pace.rest + (this.#measured === undefined ? FORGET_AFTER : 1000);
    if (haste > 100 || (!this.#stall && now > this.#neededAt + memory)) this.#adopt(undefined);
  }

  /** A burst was refused. Gives the wait before the next try, for a server that names none. */
  onRefused(flight: Flight, retryAfter = 0): number {
    const now = flight.endedAt;
    const stall = this.#stall ?? new Stall(now);
    this.#stall = stall;
    stall.onRefused(flight, this.#ramp.inFlight(now), retryAfter);
    // A cap refuses nothing while the server is idle.
    if (stall.tries > 1 && !stall.inFlight) {
      this.#mayBeCap = false;
      if (!this.pace?.rest) this.#adopt(undefined);
    }
    const pace = this.#proven ?? this.pace;
    if (!pace) return stall.waitForWindow(this.#firstWindowStart(stall), 1000);
    const run = this.#runSince(-Infinity);
    const startedAt = (run.at(-pace.count) ?? run[0])?.sentAt ?? stall.since;
    const gap = this.#gapOf(pace);
    const cycle = gap * pace.count;
    const cycleEndsAt = startedAt + cycle + Math.min(JITTER, cycle / 10);
    // A guess that fails so early says nothing of when its cycle ends.
    const isFarOff = this.#measured !== undefined && run.length < pace.count / 2;
    const wait = Math.min(cycleEndsAt - now, isFarOff ? this.#lastStallTime : Infinity);
    if (stall.tries === 1) return Math.max(wait, gap, JITTER);
    if (this.#measured !== undefined) return stall.waitForWindow(startedAt, 1000);
    return Math.max(gap, stall.waitForWindow(startedAt, 4 * gap));
  }

  /** `isNews` if the request was sent after the last refusal. */
  onAccepted(flight: Flight, isNews: boolean, hasBacklog: boolean): void {
    if (isNews && this.#stall && flight.sentAt < this.#stall.refusedUntil) this.#dismissStall();
    const stall = isNews ? this.#stall : undefined;
    if (stall || hasBacklog) this.#neededAt = flight.endedAt;
    if (stall) this.#resume(stall, flight);
    this.#accepted.push(flight);
    if (this.#accepted.length > 2 * MOST_REMEMBERED) this.#accepted.splice(0, MOST_REMEMBERED);
    if (!this.pace || this.#stall) return;
    if (this.#measured !== undefined) {
      this.#measured++;
      return;
    }
    // Light traffic proves nothing of a pace.
    if (hasBacklog) this.#trialLeft--;
    if (this.#trialLeft <= 0 && flight.endedAt >= this.#trialEndsAt) this.#tryFaster(this.pace);
  }

  /** The server accepts while the wait that it named goes on, so that was one endpoint's alone. */
  #dismissStall(): void {
    this.#stall = undefined;
    this.#ramp.widenTo(ɵFIRST_WIDTH);
  }

  /** The server accepts again, so the stall shows what its limit is. */
  #resume(stall: Stall, { sentAt: now, endedAt }: Flight): void {
    // This request went alone. A cold start may still be in the mean, and would shorten the rest.
    this.#ramp.latency = Math.min(this.#ramp.latency, endedAt - now + JITTER);
    const proven = this.#proven;
    const pace = proven ?? this.pace;
    const cycle = pace ? this.#gapOf(pace) * pace.count : 0;
    const isDeep = pace && this.#shape === 'deep';
    const lookBack = Math.max(20 * (now - stall.since), (isDeep ? 100 : 4) * cycle, 1000);
    const run = this.#runSince(now - lookBack);
    const startedAt = Math.min(...run.map(({ sentAt }) => sentAt));
    const sendingTime = stall.since - startedAt;
    // A longer wait than the pace expects may be only the rounding of `Retry-After`.
    const isAsExpected =
      pace &&
      !isDeep &&
      stall.tries === 1 &&
      stall.refusedUntil <= Math.max(stall.since, startedAt + cycle);
    const time = Math.min(now - startedAt, isAsExpected ? Math.max(cycle, sendingTime) : Infinity);
    const gap = time / run.length;
    // Those that it was serving as it refused. They have ended since.
    const serving = run.filter(({ endedAt }) => endedAt > stall.triedAt).length;
    const isCap =
      this.#mayBeCap && serving > stall.inFlight / 2 && this.#ramp.quickest > JITTER / 2;
    this.#stall = undefined;
    this.#resumedAt = now;
    this.#lastStallTime = now - stall.since;
    if (pace && this.#measured === undefined) this.#setbacks++;

    if (!run.length) this.#adopt(pace);
    else if (isDeep && stall.tries < 5) this.#remeasure(pace, run.length, gap);
    else if (proven && stall.tries < 3) this.#goBackTo(proven);
    else if (isCap && !pace?.rest) this.#adoptCap(serving, pace);
    else if (!pace || stall.tries > 2) this.#guess(run.length, gap);
    else if (this.#measured === undefined) this.#slowDown(pace, gap, stall.tries);
    else if (isCap) this.#adoptCap(serving, undefined);
    else this.#correctGuess(pace, run.length, gap, sendingTime, stall.wasAnnounced);
  }

  /** Step 1. */
  #guess(count: number, gap: number): void {
    this.#shape = count * gap < 500 ? 'shallow' : 'window';
    this.#adopt(this.#paceOf(count, gap));
    this.#measured = 0;
  }

  /** Step 2. A window takes as many again. A bucket takes what it held, and what came meanwhile. */
  #correctGuess(
    guess: Pace,
    count: number,
    gap: number,
    sendingTime: number,
    wasAnnounced: boolean,
  ): void {
    const surplus = count - guess.count;
    const least = Math.min(guess.count, count);
    if (Math.abs(surplus) > guess.count / 10) {
      this.#shape = surplus < -4 ? 'deep' : 'shallow';
      return this.#adopt(this.#paceOf(least, clamp(sendingTime / surplus, gap, 1.4 * gap)));
    }
    this.#shape = 'window';
    // `Retry-After` is rounded up to whole seconds, of which windows are made.
    const window = Math.floor((count * gap) / 1000) * 1000 + JITTER;
    // A minute is the likeliest of windows. A few requests and a wait of one second would fit a fast bucket as well.
    const isKnown =
      window === 60_000 + JITTER || (wasAnnounced && window > (count > 5 ? 1000 : 2000));
    this.#adopt(this.#paceOf(least, isKnown ? window / count : gap), isKnown ? LONG_PATIENCE : 0);
  }

  /** A deep bucket hides a pace that is too fast for a while, but is empty at each stall. */
  #remeasure(pace: Pace, count: number, measuredGap: number): void {
    const gap = this.#gapOf(pace);
    const refusedGap = this.#gapOf(this.pace!);
    const newGap = clamp(measuredGap * 1.03, refusedGap, (count > 3 ? 3 : 1.3) * gap);
    const isSettled = count > 10 && measuredGap < 1.2 * gap;
    this.#adopt(this.#paceOf(pace.count, newGap), isSettled ? LONG_PATIENCE : 0);
  }

  /** Step 3. */
  #tryFaster(pace: Pace): void {
    this.#step = this.#proven ? Math.min(2, this.#step ** (this.#setbacks ? 1.5 : 2)) : FIRST_STEP;
    const faster = pace.rest
      ? this.#paceOf(pace.count, this.#gapOf(pace) / this.#step)
      : { count: Math.ceil(pace.count * this.#step), rest: 0 };
    if (faster.count > MOST_REMEMBERED) return this.#adopt(undefined);
    // What a deep bucket has taken for a while proves nothing.
    const proven = this.#shape === 'deep' ? (this.#proven ?? pace) : pace;
    this.#adopt(faster);
    this.#trialLeft = Math.max(faster.count, this.#setbacks ? 4 : 2);
    this.#proven = proven;
  }

  /** After a large step, a small one may yet succeed. After a small one, the limit is near. */
  #goBackTo(proven: Pace): void {
    // Where requests go one by one, the network alone gets some refused.
    const isNear = this.#step < FIRST_STEP ** 2 && (proven.count > 2 || !proven.rest);
    this.#adopt(proven, isNear ? LONG_PATIENCE : 0);
  }

  /** A pace that had held was refused. One short stall measures too little to go by alone. */
  #slowDown(pace: Pace, measuredGap: number, tries: number): void {
    const gap = this.#gapOf(pace);
    const slower = this.#paceOf(
      pace.count,
      clamp(measuredGap, 1.1 * gap, (tries > 1 ? 3 : 1.3) * gap),
    );
    this.#adopt(slower);
  }

  #adoptCap(serving: number, old: Pace | undefined): void {
    const count = old ? clamp(old.count - 1, 1, serving) : serving;
    this.#adopt({ count, rest: 0 }, CAP_PATIENCE);
  }

  /** A faster pace is tried after one cycle of this one, and no fewer than `patience` requests. */
  #adopt(pace: Pace | undefined, patience = 0): void {
    if (!pace) this.#setbacks = 0;
    const longest = pace ? LONGEST_PATIENCE / this.#gapOf(pace) : 0;
    const wanted = Math.max(patience, 4 * 3 ** Math.min(this.#setbacks, 3));
    this.pace = pace;
    this.#proven = undefined;
    this.#measured = undefined;
    this.#trialLeft = Math.max(pace?.count ?? 0, Math.min(wanted, longest, MOST_REMEMBERED));
    this.#trialEndsAt = this.#neededAt + 4 * JITTER;
    // Where answers are slow, the ramp would take long to come back up to the pace.
    const width = Math.min(pace?.count ?? 0, this.#ramp.latency / 20);
    this.#ramp.widenTo(width);
  }

  /** The accepted requests that were sent from this time on, and since the last stall. */
  #runSince(time: number): Flight[] {
    return this.#accepted.filter(({ sentAt }) => sentAt >= Math.max(time, this.#resumedAt));
  }

  /** After a cold start, the first request has reached the server long after it was sent. */
  #firstWindowStart(stall: Stall): number {
    const [first] = this.#runSince(stall.since - 60_000);
    return first ? Math.max(first.sentAt, first.endedAt - JITTER) : stall.since;
  }

  /** The mean time from one request to the next. */
  #gapOf({ count, rest }: Pace): number {
    return (rest + this.#ramp.latency) / count;
  }

  #partOf(pace: Pace, share: number): Pace {
    const count = Math.max(1, Math.floor(pace.count * share));
    if (!pace.rest) return { count, rest: 0 };
    const slower = this.#paceOf(count, this.#gapOf(pace) / share);
    return { count, rest: Math.max(pace.rest, slower.rest) };
  }

  #paceOf(count: number, gap: number): Pace {
    return { count, rest: Math.max(0, count * gap - this.#ramp.latency) };
  }
}

function clamp(value: number, least: number, most: number): number {
  return Math.min(Math.max(value, least), most);
}
