import type { HoldSubject } from '../../queue/port/queue-tracker';
import type { Clock } from '../../util/clock';
import type { Audience } from './audience';
import type { HoldEvent } from './events';
import { textWithoutSecrets } from './without-secrets';

/** The functions that cancel the timers of open holds, which must not outlive their injector. */
export type RunningHolds = Set<() => void>;

interface OpenHold {
  readonly since: number;
  until: number;
}

/** Makes one pair of events of each of a queue's holds. */
export class HoldTracker {
  readonly #open = new Map<string, OpenHold>();

  constructor(
    private readonly audience: Audience,
    private readonly queue: string | undefined,
    private readonly clock: Clock,
    private readonly running: RunningHolds,
  ) {}

  onHold(subject: HoldSubject, until: number): void {
    const key = `${subject.origin} ${subject.endpoint}`;
    const now = this.clock.now();
    const known = this.#open.get(key);
    if (known) known.until = Math.max(known.until, until);
    if (known || until <= now) return;
    const hold = { since: now, until };
    this.#open.set(key, hold);
    this.#tell('holdStart', subject, until - now);
    this.#whenOver(hold, () => {
      this.#open.delete(key);
      this.#tell('holdEnd', subject, hold.until - hold.since);
    });
  }

  #whenOver(hold: OpenHold, end: () => void): void {
    const left = hold.until - this.clock.now();
    if (left <= 0) return end();
    const cancel = this.clock.setTimer(() => {
      this.running.delete(cancel);
      this.#whenOver(hold, end);
    }, left);
    this.running.add(cancel);
  }

  #tell(type: HoldEvent['type'], { origin, endpoint }: HoldSubject, duration: number): void {
    this.audience.onHold({
      type,
      at: Date.now(),
      queue: this.queue,
      origin,
      endpoint: textWithoutSecrets(endpoint),
      duration,
    });
  }
}
