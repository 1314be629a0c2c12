import type { RequestRole, TrackedAnswer } from '../../queue/port/job-track';
import type { QueueTracker } from '../../queue/port/queue-tracker';
import type { Audience } from './audience';
import type { AttemptEvent } from './events';
import { asListenersWork, isListenersWork } from './listeners-work';
import type { AttemptSource, CallerContext } from './observer';
import type { Stretch } from './wait-ledger';

type Cause = NonNullable<AttemptEvent['waitedFor']>;

/** Follows one task or request from wait to attempt to wait, and makes an event of each attempt. */
export class AttemptTrack implements AttemptSource {
  readonly runAsCaller: CallerContext | undefined;
  readonly isListenersOwn = isListenersWork();
  role: RequestRole | undefined;
  answer: TrackedAnswer | undefined;
  tracker: QueueTracker | undefined;
  number = 0;
  attempt = 1;
  queue: string | undefined;
  id: string | undefined;
  label: string | undefined;
  lane: string | undefined;
  waitingSince = 0;
  startedAt: number | undefined;
  /** For its queue's tracker: when it last came into line, in which stretch, and after which dispatch. */
  inLineSince = 0;
  stretch: Stretch | undefined;
  dispatch = 0;
  isInBackoff = false;
  readonly #audience: Audience;
  /** The present wait so far, and the cause of its longest part. */
  #waited = 0;
  #longest = 0;
  #cause: Cause | undefined;

  constructor(audience: Audience) {
    this.#audience = audience;
    this.runAsCaller = this.isListenersOwn ? asListenersWork : audience.captureContext();
  }

  addWait(cause: Cause, milliseconds: number): void {
    this.#waited += milliseconds;
    if (milliseconds <= this.#longest) return;
    this.#longest = milliseconds;
    this.#cause = cause;
  }

  /** The attempt has ended, or the wait for it. The next wait begins. */
  endAttempt(outcome: AttemptEvent['outcome'], willRetry: boolean, now: number): void {
    const { startedAt, answer } = this;
    const event: AttemptEvent = {
      type: 'attempt',
      at: Date.now(),
      queue: this.queue,
      label: this.label,
      lane: this.lane,
      role: this.role,
      attempt: this.attempt,
      waited: this.#waited,
      waitedFor: this.#cause,
      duration: startedAt === undefined ? undefined : now - startedAt,
      outcome: answer?.isRefusal ? 'refused' : outcome,
      status: answer?.status,
    };
    this.attempt++;
    this.#waited = 0;
    this.#longest = 0;
    this.#cause = undefined;
    this.answer = undefined;
    this.startedAt = undefined;
    this.waitingSince = now;
    this.#audience.onAttempt(event, { source: this, endedAt: now, willRetry, answer });
  }
}
