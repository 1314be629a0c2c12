import { type Flight, oneAtATime, type Traffic } from '../feedback/endpoint';
import { FIRST_WIDTH } from '../waiting/batches';

/** The usual number of streams of an HTTP/2 connection. Any more would only wait in the browser. */
const FIRST_SIZE = 100;

/** An answer has waited in a line if it takes longer than this many quickest ones, plus the slack. */
const SLOWDOWN = 2;
const SLACK = 250;

/** One slow answer may be a costly request. So many in a row show a line. */
const SAMPLES = 16;

/**
 * Keeps no more requests in flight than a server, or a browser's connections, can work on. More would
 * bring no more answers a second, and a person's request would have to wait behind them.
 */
export class PipeLimit {
  /** For each of the latest answers: how many in flight would have kept it out of a line. */
  readonly #sizes: number[] = Array(SAMPLES).fill(FIRST_SIZE);
  #size = FIRST_SIZE;
  #quickest = Infinity;

  /** As `Limit.readyAt`. Requests that never end, such as long polls, slow the others but stop none. */
  readyAt({ inFlight, lastSentAt }: Traffic): number {
    return oneAtATime(+(inFlight.requests >= this.#size), lastSentAt);
  }

  onAccepted({ sentAt, endedAt, inFlightBefore }: Flight): void {
    const time = endedAt - sentAt;
    // With so few in flight there is no line of ours, so the work itself has become slower.
    const isNewWork = this.#size === FIRST_WIDTH && inFlightBefore < FIRST_WIDTH;
    this.#quickest = isNewWork ? time : Math.min(this.#quickest, time);
    const longest = SLOWDOWN * this.#quickest + SLACK;
    // In a line, the time grows in step with the number in flight.
    const size = ((inFlightBefore + 1) * longest) / Math.max(time, 1);
    this.#sizes.shift();
    this.#sizes.push(time > longest ? size : Math.max(size, this.#size));
    this.#size = Math.max(FIRST_WIDTH, ...this.#sizes);
  }
}
