import type { Flight } from '../feedback/endpoint';
import type { Sample } from './estimate';
import { LimitGuess } from './limit-guess';
import { cycleOf, type Pace } from './pace';
import type { RampLimit } from './ramp-limit';
import { JITTER, Stall } from './stall';

/** Timers are no finer than this, so a late one may be made up for. */
const TIMER_STEP = 4;

/** A stall is a second limit's if it outlasts so many cycles of the first, and a wait's rounding. */
const SECOND_LIMIT = { cycles: 3, least: 4000 };

/** A pace that has kept no request waiting for so many cycles, and this long, is no longer needed. */
const UNNEEDED = { cycles: 2, least: 2000 };

/** A backlog that ends within so many cycles has too little to gain from a probe. */
const FEW_CYCLES = 2;

/**
 * Learns the limits of a server that reports none, from a refusal until the work is done. A server may
 * have two, such as one by the second and one by the minute. Each stall is put down to one of them.
 */
export class Learner {
  readonly #ramp: RampLimit;
  /** The limit with the shorter cycle, and the other. */
  readonly #first: LimitGuess;
  readonly #second: LimitGuess;
  /** The stall that goes on, and whose it is. */
  #stalled: { readonly stall: Stall; readonly limit: LimitGuess } | undefined;
  #mayBeCap = true;
  /** When the next request may go, if they are spread out. */
  #nextAt = -Infinity;
  /** Until when a pace or a stall last kept a request waiting. */
  #neededUntil = -Infinity;

  constructor(ramp: RampLimit) {
    this.#ramp = ramp;
    this.#first = new LimitGuess(ramp);
    this.#second = new LimitGuess(ramp);
  }

  /** The paces that it has, guesses too. */
  get paces(): Pace[] {
    return [this.#first.pace ?? [], this.#second.pace ?? []].flat();
  }

  /** Those that two stalls have shown, and that have held since. */
  get keptPaces(): Pace[] {
    return [this.#first.provenPace ?? [], this.#second.provenPace ?? []].flat();
  }

  /** Whether it has a pace that has kept no request waiting for a while. */
  isOutworn(now: number): boolean {
    const cycles = this.paces.map((pace) => cycleOf(pace, this.#ramp.latency));
    if (this.#stalled || !cycles.length) return false;
    return now > this.#neededUntil + UNNEEDED.cycles * Math.max(...cycles) + UNNEEDED.least;
  }

  /** As `Limit.readyAt`, for a request that has to leave `freeShare` of the pace to others. */
  readyAt(samples: readonly Sample[], now: number, freeShare: number): number {
    if (this.#stalled) return -Infinity;
    const time = Math.max(
      this.#nextAt,
      this.#first.readyAt(samples, now, freeShare),
      this.#second.readyAt(samples, now, freeShare),
    );
    if (time > now) this.#neededUntil = time;
    return time;
  }

  /** The app has paused. Its idle time is no limit of the server's. */
  onPause(now: number): void {
    this.#first.restartRun(now);
    this.#second.restartRun(now);
  }

  onSent(now: number): void {
    this.#nextAt = Math.max(this.#nextAt, now - TIMER_STEP) + this.#first.spacing;
  }

  /** A burst was refused. Gives the wait before the next try, for a server that names none. */
  onRefused(flight: Flight, retryAfter: number, samples: readonly Sample[]): number {
    const now = flight.endedAt;
    const since = this.#stalled?.stall.since ?? now;
    const limit = this.#limitFor(now + retryAfter - since);
    if (this.#stalled?.limit !== limit) this.#stalled = { stall: new Stall(since), limit };
    const { stall } = this.#stalled;
    stall.refusals++;
    stall.onRefused(flight, this.#ramp.inFlight(now), retryAfter);
    // A cap refuses nothing while the server is idle.
    if (stall.tries > 1 && !stall.inFlight) this.#mayBeCap = false;
    return limit.waitIn(stall, samples);
  }

  /** A later request of a burst was refused too. */
  countRefusal(): void {
    if (this.#stalled) this.#stalled.stall.refusals++;
  }

  /** A request that was sent after the last refusal has been accepted. Call it before it is a sample. */
  onGotThrough({ sentAt, endedAt }: Flight, samples: readonly Sample[]): void {
    // During a wait that the server named, only what it does not cover gets through.
    if (!this.#stalled || sentAt < this.#stalled.stall.refusedUntil) return;
    const { stall, limit } = this.#stalled;
    this.#stalled = undefined;
    this.#neededUntil = endedAt;
    // This request went alone. A cold start may still be in the mean, and would shorten the rest.
    this.#ramp.boundLatency(endedAt - sentAt + JITTER);
    const { latency, quickest } = this.#ramp;
    // Answers that are quicker than the jitter are never served side by side.
    const mayBeCap = this.#mayBeCap && quickest > JITTER / 2;
    limit.onResumed({ samples, stall, resumedAt: sentAt, latency, mayBeCap });
    this.#first.restartRun(sentAt);
  }

  /** The last of `samples` has just been accepted. `left` requests are known to be still to come. */
  onAccepted(samples: readonly Sample[], left: number): void {
    if (this.#stalled) return;
    for (const limit of [this.#first, this.#second]) {
      if (limit.pace) limit.onAccepted(samples, left > FEW_CYCLES * limit.pace.count);
    }
  }

  #limitFor(stallTime: number): LimitGuess {
    const cycle = this.#first.provenCycle;
    if (cycle === undefined) return this.#first;
    const isSecond = stallTime > Math.max(SECOND_LIMIT.cycles * cycle, SECOND_LIMIT.least);
    return isSecond || this.#stalled?.limit === this.#second ? this.#second : this.#first;
  }
}
