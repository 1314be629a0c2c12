import { type Flight, PROBE_PATIENCE } from '../feedback/endpoint';
import { FIRST_WIDTH } from '../waiting/batches';

/** An answer within `USUAL_LATENCY` ms widens the ramp by `LEAST_STEP`. */
const USUAL_LATENCY = 50;
const LEAST_STEP = 1 / 8;

/** The weight of each answer in the running mean. */
const NEWEST_WEIGHT = 1 / 8;

/** Answers that take this many times the quickest have waited for one of the browser's connections. */
const QUEUEING = 1.3;

/** A jump in width sends at most one request for each so many milliseconds of latency. */
const SHORTEST_GAP = 20;

/**
 * Limits how many requests are in flight, and allows more as they are accepted. When a server's
 * limit is reached, those in flight are the ones that it refuses.
 */
export class RampLimit {
  /** Whether requests are counted while the width is lifted, too. */
  countsAlways = false;
  #quickest = Infinity;
  #latency = 0;
  #width = Infinity;
  /** By age. One that takes far longer than others, such as a long poll, stops counting. */
  readonly #inFlight = new Set<Flight>();
  /** The answers of the first round, and how much width they have added for being slow. */
  #firstAnswers = 0;
  #firstBonus = 0;

  /** The time of the quickest accepted request, in milliseconds. */
  get quickest(): number {
    return this.#quickest;
  }

  /** A running mean of that time. */
  get latency(): number {
    return this.#latency;
  }

  get #patience(): number {
    return Math.max(PROBE_PATIENCE, 2 * Math.min(this.#quickest, this.#latency));
  }

  /** How many requests count as in flight. */
  inFlight(now: number): number {
    for (const flight of this.#inFlight) {
      if (flight.sentAt + this.#patience > now) break;
      this.#inFlight.delete(flight);
    }
    return this.#inFlight.size;
  }

  /** When fewer than `width` count as in flight, unless one ends sooner. */
  readyAt(now: number, width = this.#width): number {
    if (this.#inFlight.size < width || this.inFlight(now) < width) return -Infinity;
    const [oldest] = this.#inFlight;
    return oldest.sentAt + this.#patience;
  }

  onSent(flight: Flight): void {
    if (this.#width < Infinity || this.countsAlways) this.#inFlight.add(flight);
  }

  onEnded(flight: Flight): void {
    this.#inFlight.delete(flight);
  }

  onAccepted({ sentAt, endedAt }: Flight): void {
    const time = endedAt - sentAt;
    this.#quickest = Math.min(this.#quickest, time);
    const usual = Math.min(time, this.#patience);
    this.#latency += this.#latency ? (usual - this.#latency) * NEWEST_WEIGHT : time;
  }

  /** Allows no more than this many in flight. What slow first answers had added goes with it. */
  narrowTo(width: number): void {
    this.#firstBonus = 0;
    this.#setWidth(Math.min(this.#width, width));
  }

  /** Allows at least this many in flight. */
  widenTo(width: number): void {
    this.#setWidth(Math.max(this.#width, width));
  }

  /** Where answers are slow, it would take long to come back up to a pace of this count. */
  widenFor(count: number): void {
    this.widenTo(Math.min(count, this.#latency / SHORTEST_GAP));
  }

  /** An answer has shown that the mean is at most this. */
  boundLatency(latency: number): void {
    this.#latency = Math.min(this.#latency, latency);
  }

  /** Doubles the width with each round of answers. Once nothing waits, it is lifted. */
  recover(hasBacklog: boolean): void {
    this.#setWidth(hasBacklog ? this.#width + 1 : Infinity);
  }

  /**
   * Widens it with care, for a server whose limit is unknown. Doubling would have as many refused
   * as were accepted. Slow answers count for more, since refusals come back sooner than they do.
   */
  explore({ endedBefore, inFlightBefore }: Flight, hasBacklog: boolean): void {
    if (!hasBacklog) this.widenTo(FIRST_WIDTH);
    else if (this.#width < FIRST_WIDTH) this.#setWidth(this.#width + 1);
    // Width that goes unused, as under a pace, is not shown to be safe.
    else if (!endedBefore || inFlightBefore >= this.#width / 2) this.#widen(!endedBefore);
  }

  #widen(isFirstRound: boolean): void {
    const isQueueing = this.#latency > QUEUEING * this.#quickest;
    // The first requests have had to open theirs, which takes about as long again.
    const answerTime = isFirstRound ? this.#quickest / 2 : this.#quickest;
    const bonus = isQueueing ? 0 : bonusFor(answerTime);
    if (isFirstRound) {
      this.#firstAnswers++;
      this.#firstBonus += bonus;
    }
    // A quicker answer shows that the start was slow, and not the server.
    const unearned = Math.max(0, this.#firstBonus - this.#firstAnswers * bonusFor(this.#quickest));
    this.#firstBonus -= unearned;
    this.#setWidth(this.#width + LEAST_STEP + bonus - unearned);
  }

  /** One request must always be able to go, or no answer would ever widen it again. */
  #setWidth(width: number): void {
    this.#width = Math.max(1, width);
  }
}

/** By how much more than `LEAST_STEP` an answer widens the ramp for being slow. */
function bonusFor(answerTime: number): number {
  const slowness = Math.max(1, answerTime / USUAL_LATENCY);
  return Math.min(1, LEAST_STEP * slowness ** 2) - LEAST_STEP;
}
