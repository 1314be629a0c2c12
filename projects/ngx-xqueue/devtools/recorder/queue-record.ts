import type { AttemptEvent } from '../../angular/monitoring/events';
import type { AttemptDetails, AttemptSource } from '../../angular/monitoring/observer';
import type { QueuePort } from '../../queue/port/queue-port';
import type { XQueue } from '../../queue/queue';

/** How one attempt ended, or a task that never started. It holds no result and no error. */
export interface Outcome {
  readonly event: AttemptEvent;
  readonly details: AttemptDetails;
}

const MAX_HISTORY = 200;

/** The last attempts of one queue, or of the submissions. */
export class History {
  refusalCount = 0;
  /** Kept apart, since a busy queue soon pushes it out of `outcomes`. */
  lastRefusal: Outcome | undefined;
  /** A ring, in which `#next` is the place of the oldest. */
  readonly #ring: Outcome[] = [];
  #next = 0;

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

/** One queue, with its recent past. */
export class QueueRecord extends History {
  readonly port: QueuePort;

  constructor(
    readonly name: string,
    readonly queue: XQueue,
  ) {
    super();
    this.port = queue.ɵport;
  }
}

/** The values of all submissions that wait or are being sent, with their recent past. */
export class SubmissionsRecord extends History {
  readonly open = new Set<AttemptSource>();
}
