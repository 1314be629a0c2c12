import { isRefusal } from '../../answers/is-refusal';
import { roleOf } from '../../throttle/request/call';
import type { Clock } from '../../util/clock';
import { noop } from '../../util/reporting';
import { AttemptTrack } from './attempt-track';
import type { Audience } from './audience';
import type { RequestTrack, TrackedCall } from './monitor';
import { textWithoutSecrets } from './without-secrets';

type Answer = Parameters<RequestTrack['onEnded']>[1];

/** The track of a request whose first attempt may be sent past every queue. */
export class DirectTrack extends AttemptTrack implements RequestTrack {
  readonly #call: TrackedCall;
  readonly #clock: Clock;

  constructor(audience: Audience, call: TrackedCall, clock: Clock) {
    super(audience);
    const { queue = 'api', label = `${call.method} ${call.path}` } = call.options;
    this.#call = call;
    this.#clock = clock;
    this.queue = textWithoutSecrets(queue);
    this.label = textWithoutSecrets(label);
    this.#noteRole();
  }

  onLoading(): (isCanceled: boolean) => void {
    // In a queue, a refused attempt keeps its slot meanwhile. It did not wait for that to start.
    if (this.startedAt !== undefined) return noop;
    const since = this.#clock.now();
    this.#noteRole();
    return (isCanceled) => {
      const now = this.#clock.now();
      this.addWait('loading', now - since);
      if (isCanceled) this.endAttempt('canceled', false, now);
    };
  }

  onSent(): void {
    this.#noteRole();
    this.startedAt ??= this.#clock.now();
  }

  onEnded(outcome: 'completed' | 'failed' | 'canceled', answer: Answer): void {
    if (answer) this.answer = { status: answer.status, isRefusal: this.#isRefusal(answer) };
    if (!this.tracker) this.endAttempt(outcome, false, this.#clock.now());
  }

  #noteRole(): void {
    this.role = roleOf(this.#call);
  }

  /** As the engine would read it, short of the vendors' own headers. */
  #isRefusal({ status, headers }: NonNullable<Answer>): boolean {
    const hasWait = !!headers.get('Retry-After');
    const isSpent = headers.get('X-RateLimit-Remaining') === '0';
    return isRefusal(status, { hasWait, isSpent }, this.#call.options.adaptive);
  }
}
