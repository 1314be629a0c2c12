import type { AttemptEvent } from '../../angular/monitoring/events';
import type { AttemptDetails } from '../../angular/monitoring/observer';
import type { QueuePort } from '../../queue/port/queue-port';
import type { XQueue } from '../../queue/queue';

/** How one attempt ended, or a task that never started. It holds no result and no error. */
export interface Outcome {
  readonly event: AttemptEvent;
  readonly details: AttemptDetails;
}

const MAX_HISTORY = 200;

/** The recent past of one queue. */
export class QueueRecord {
  readonly port: QueuePort;
  refusalCount = 0;
  /** Kept apart, since a busy queue soon pushes it out of `outcomes`. */
  lastRefusal: Outcome | undefined;
  /** A ring, in which `#next` is the place of the oldest. */
  readonly #ring: Outcome[] = [];
  #next = 0;

  constructor(
    readonly name: string,
    readonly queue: XQueue,
  ) {
    this.port = queue.ɵport;
  }

  /** The most recent last. */
  get outcomes(): Outcome[] {
    return [...this.#ring.slice(this.#next), ...this.#ring.slice(0, this.#next)];
  }

  add(outcome: Outcome): void {
    this.#ring[this.#next] = outcome;
    this.#next = (this.#next + 1) % MAX_HISTORY;
    if (outcome.event.outcome !== 'refused') return;
    this.refusalCount++;
    this.lastRefusal = outcome;
  }
}
