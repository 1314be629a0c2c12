import type { Clock } from '../../util/clock';
import { AttemptTrack } from './attempt-track';
import type { Audience } from './audience';
import type { SaveTrack } from './monitor';
import { textWithoutSecrets } from './without-secrets';

/** The track of a submitted value. Its events name the queue `submissions`. */
export class SubmissionTrack extends AttemptTrack implements SaveTrack {
  readonly #clock: Clock;
  /** Whether it has outlasted the call that made it, or its last attempt. */
  #hasWaited = false;

  constructor(audience: Audience, lane: string | undefined, number: number, clock: Clock) {
    super(audience);
    this.#clock = clock;
    this.queue = 'submissions';
    this.lane = textWithoutSecrets(lane);
    this.waitingSince = clock.now();
    this.number = number;
    queueMicrotask(() => (this.#hasWaited = true));
    audience.onSave(this);
  }

  start<T>(attempt: () => T): T {
    this.startedAt = this.#endWait();
    return this.runAsCaller ? this.runAsCaller(attempt) : attempt();
  }

  onEnded(outcome: 'completed' | 'failed' | 'canceled', willRetry: boolean): void {
    const now = this.startedAt === undefined ? this.#endWait() : this.#clock.now();
    this.endAttempt(outcome, willRetry, now);
  }

  #endWait(): number {
    const now = this.#clock.now();
    if (this.#hasWaited) this.addWait(this.attempt > 1 ? 'retry' : 'lane', now - this.waitingSince);
    return now;
  }
}
