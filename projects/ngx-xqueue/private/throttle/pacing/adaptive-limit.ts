import type { Flight } from '../feedback/endpoint';
import { ROUNDING } from '../headers/parse-time';
import type { RampLimit } from './ramp-limit';

/** The lengths that servers give their windows. A silent server is tried again after each. */
const USUAL_WINDOWS = [200, 1000, 2000, 3000, 5000, 10_000, 30_000, 60_000];

/** By how many milliseconds the network may delay one request more than another. */
const JITTER = 60;

/** By how much a pace is first sped up. A smaller step is not worth a refusal. */
const FIRST_STEP = 1.15;

/** Requests this far apart are not in flight together. Timers are no finer than `TIMER_STEP`. */
const LONGEST_SPACING = 100;
const TIMER_STEP = 4;

const MOST_REMEMBERED = 2000;

/** At most `count` requests at a time, each of which counts until `rest` ms after its answer. */
interface Pace {
  readonly count: number;
  readonly rest: number;
}

/** From a refusal until a request is accepted again. */
interface Stall {
  readonly since: number;
  readonly tries: number;
  /** When the last try was refused, and how many requests were in flight then. */
  readonly triedAt: number;
  readonly inFlight: number;
  /** The server is known to have refused until this time. */
  readonly refusedUntil: number;
}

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
  #resumedAt = -Infinity;
  #nextAt = -Infinity;
  #stall: Stall | undefined;
  /** In step 2 the guess only spaces requests. This counts those that were accepted. */
  #measured: number | undefined;
  /** In step 3: the last pace that held, while a faster one is tried. */
  #proven: Pace | undefined;
  #step = FIRST_STEP;
  /** A window may be used up early, but a bucket may hold fewer requests than `count`. */
  #isEven = false;
  /** The pace has held once this many more requests are accepted, and this time has come. */
  #trialLeft = 0;
  #trialEndsAt = 0;
  /** How many requests go by before a pace that is known to be near the limit is sped up. */
  #patience = 15;

  constructor(ramp: RampLimit) {
    this.#ramp = ramp;
  }

  readyAt(now: number): number {
    const { pace } = this;
    if (!pace || this.#stall) return -Infinity;
    if (this.#measured !== undefined) return this.#nextAt;
    const free = pace.count - this.#ramp.inFlight(now);
    if (free <= 0) return this.#ramp.readyAt(now, pace.count);
    return Math.max(this.#nextAt, (this.#accepted.at(-free)?.endedAt ?? -Infinity) + pace.rest);
  }

  /** Spreads requests out, so that few are in flight if the pace proves too fast. */
  onSent(now: number): void {
    const { pace } = this;
    if (!pace) return;
    const cycle = this.#cycleOf(pace);
    const spacing = (cycle / pace.count) * (this.#isEven && pace.rest ? 0.95 : 0.5);
    const surplus = Math.max(0, (this.#measured ?? 0) - pace.count);
    const haste = 2 ** (surplus / Math.max(pace.count, 10));
    const from = Math.max(this.#nextAt, now - TIMER_STEP);
    this.#nextAt = from + Math.min(spacing, LONGEST_SPACING) / haste;
    // The stall was no limit, but an outage or someone else's burst.
    if (haste > 100) this.#adopt(undefined, now);
  }

  /** A burst was refused. Gives the wait before the next try, for a server that names none. */
  onRefused({ sentAt, endedAt: now }: Flight, retryAfter = 0): number {
    const { since = now, tries = 0 } = this.#stall ?? {};
    this.#stall = {
      since,
      tries: tries + 1,
      triedAt: now,
      inFlight: this.#ramp.inFlight(now),
      refusedUntil: Math.max(sentAt, now + retryAfter - ROUNDING),
    };
    const pace = this.#proven ?? this.pace;
    const run = this.#run(pace ? -Infinity : since - USUAL_WINDOWS.at(-1)!);
    const first = run.at(-(pace?.count ?? 0)) ?? run[0];
    const age = now - (first?.sentAt ?? since);
    if (pace && !tries) {
      const cycle = this.#cycleOf(pace);
      return Math.max(cycle + Math.min(JITTER, cycle / 10) - age, cycle / pace.count, JITTER);
    }
    const window = USUAL_WINDOWS.find((length) => length > age + 2 * JITTER) ?? Infinity;
    const gap = pace && this.#measured === undefined ? this.#cycleOf(pace) / pace.count : 0;
    return Math.max(gap, Math.min(window + JITTER - age, Math.max(1000, 3 * (now - since))));
  }

  /** `isNews` if the request was sent after the last refusal. */
  onAccepted(flight: Flight, isNews: boolean, hasBacklog: boolean): void {
    if (this.#stall && isNews) this.#resume(this.#stall, flight.sentAt);
    this.#accepted.push(flight);
    if (this.#accepted.length > 2 * MOST_REMEMBERED) this.#accepted.splice(0, MOST_REMEMBERED);
    if (!this.pace || this.#stall) return;
    if (this.#measured !== undefined) {
      this.#measured++;
      return;
    }
    // Light traffic proves nothing of a pace.
    if (hasBacklog) this.#trialLeft--;
    if (this.#trialLeft <= 0 && flight.endedAt >= this.#trialEndsAt) {
      this.#tryFaster(this.pace, flight.endedAt);
    }
  }

  /** The server accepts again, so the stall shows what its limit is. */
  #resume(stall: Stall, now: number): void {
    const { pace } = this;
    const proven = this.#proven;
    const cycle = pace ? this.#cycleOf(proven ?? pace) : 0;
    const run = this.#run(now - Math.max(20 * (now - stall.since), 4 * cycle, 1000));
    const startedAt = Math.min(...run.map(({ sentAt }) => sentAt));
    const serving = run.filter(({ endedAt }) => endedAt > stall.triedAt).length;
    // A longer wait than the pace expects may be only the rounding of `Retry-After`.
    const isAsExpected =
      stall.tries === 1 && stall.refusedUntil <= Math.max(stall.since, startedAt + cycle);
    const time = pace && isAsExpected ? Math.max(cycle, stall.since - startedAt) : now - startedAt;
    const paceOf = (count: number, gap = time / run.length): Pace => ({
      count,
      rest: Math.max(0, count * gap - this.#ramp.latency),
    });
    this.#stall = undefined;
    this.#resumedAt = now;

    if (!run.length) {
      this.#adopt(proven ?? pace, now);
    } else if (proven && stall.tries < 3) {
      this.#step = this.#step > FIRST_STEP ** 2 ? FIRST_STEP : 1;
      if (this.#step === 1)
        this.#patience = Math.min(Math.max(2 * this.#patience, 300), MOST_REMEMBERED);
      this.#adopt(proven, now);
    } else if (serving > stall.inFlight / 2 && serving && this.#ramp.quickest > JITTER) {
      // It refused while it served others, and accepts now that they have ended: a cap.
      const lower = pace?.rest === 0 ? Math.max(1, pace.count - 1) : Infinity;
      this.#step = 1;
      this.#patience = Math.max(this.#patience, 100);
      this.#adopt({ count: Math.min(serving, lower), rest: 0 }, now);
    } else if (!pace || stall.tries > 2) {
      this.#step = FIRST_STEP;
      this.#isEven = now - startedAt < ROUNDING / 2;
      this.#adopt(paceOf(run.length), now);
      this.#measured = 0;
    } else if (this.#measured !== undefined) {
      const surplus = run.length - pace.count;
      this.#isEven = Math.abs(surplus) > pace.count / 10;
      // A bucket was full as the run began, and only the surplus shows how fast it refills.
      const refillGap = surplus > 0 && this.#isEven ? (stall.since - startedAt) / surplus : 0;
      const gap = time / run.length;
      this.#adopt(
        paceOf(Math.min(pace.count, run.length), Math.max(gap, Math.min(refillGap, 1.4 * gap))),
        now,
      );
    } else {
      const gap = cycle / pace.count;
      this.#step = 1;
      this.#patience = Math.min(2 * this.#patience, MOST_REMEMBERED);
      this.#adopt(
        paceOf(
          pace.count,
          Math.min(Math.max(time / run.length, gap * 1.1), gap * (stall.tries > 1 ? 3 : 1.3)),
        ),
        now,
      );
    }
  }

  #tryFaster(pace: Pace, now: number): void {
    this.#step = this.#proven ? Math.min(2, this.#step ** 1.5) : FIRST_STEP;
    const rest = Math.max(0, this.#cycleOf(pace) / this.#step - this.#ramp.latency);
    const count = pace.rest ? pace.count : Math.ceil(pace.count * this.#step);
    this.#adopt(count < MOST_REMEMBERED ? { count, rest } : undefined, now);
    if (this.pace) this.#proven = pace;
  }

  /** With a step of 1 the pace is near the limit, and is kept for a long while. */
  #adopt(pace: Pace | undefined, now: number): void {
    this.pace = pace;
    this.#proven = undefined;
    this.#measured = undefined;
    this.#trialLeft = Math.max(pace?.count ?? 0, this.#step > 1 ? 4 : this.#patience);
    this.#trialEndsAt = now + USUAL_WINDOWS[0];
    this.#ramp.width = Math.max(this.#ramp.width, pace?.count ?? 0);
  }

  /** The accepted requests that were sent from this time on, and since the last stall. */
  #run(from: number): Flight[] {
    return this.#accepted.filter(({ sentAt }) => sentAt >= Math.max(from, this.#resumedAt));
  }

  #cycleOf({ rest }: Pace): number {
    return rest + this.#ramp.latency;
  }
}
