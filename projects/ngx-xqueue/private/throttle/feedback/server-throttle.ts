import { ɵbackoff, type ɵLimitContext, ɵqueueLabel, type ɵQueuePort } from 'ngx-xqueue/private';
import { RateLimitError } from '../rate-limit-error';
import { AdaptiveLimit } from './adaptive-limit';
import { QuotaLimit } from './quota-limit';
import { RecoveryLimit } from './recovery-limit';
import type { ServerFeedback } from './read-feedback';

/** Reset times are rounded up and `Date` down, so a 60 s window can read as 61 s. */
const ROUNDING = 1000;

const throttles = new WeakMap<ɵQueuePort, ServerThrottle>();

export function throttleOf(port: ɵQueuePort): ServerThrottle {
  if (!throttles.has(port)) throttles.set(port, new ServerThrottle(port));
  return throttles.get(port)!;
}

/** What a server has told one queue, and the limits and holds that follow from it. */
export class ServerThrottle {
  readonly quota = new QuotaLimit();
  /** When the last wait that was longer than `maxHold` ends, on the queue's clock. */
  closedUntil = -Infinity;
  readonly limits: ɵLimitContext;
  readonly #port: ɵQueuePort;
  readonly #recovery = new RecoveryLimit();
  #adaptive: AdaptiveLimit | undefined;
  /** Until this time, requests fail without being sent. */
  #failUntil = -Infinity;
  /** Counts the refusals of separate bursts. A request belongs to the round in which it was sent. */
  #round = 0;
  #roundsRefused = 0;
  #lastEndAt = -Infinity;
  /** How far the server's clock is ahead of the queue's, at least. */
  #serverLead = -Infinity;

  constructor(port: ɵQueuePort) {
    this.#port = port;
    this.#port.addLimit(this.#recovery);
    this.limits = this.#port.addLimit(this.quota);
  }

  /** Whether the queue is idle, and has nothing left to remember. */
  canBeDropped(interval = 0): boolean {
    const { size, pending } = this.#port.state;
    const now = this.#port.clock.now();
    const window = Math.max(this.limits.longestWindow, interval, 1000);
    const busyUntil = Math.max(this.limits.heldUntil, this.#lastEndAt + window);
    return !size && !pending && busyUntil <= now && this.quota.nextReset(now) === Infinity;
  }

  /** The error for a request that is not to wait, while the server's wait is too long. */
  failFastError(): RateLimitError | undefined {
    const now = this.#port.clock.now();
    if (now >= this.#failUntil) return undefined;
    const left = this.closedUntil - now;
    const message = `ngx-xqueue: the server asks for ${Math.ceil(left / 1000)} s without requests from ${ɵqueueLabel(this.#port.state.name)}`;
    return new RateLimitError(message, Math.round(Date.now() + left));
  }

  /** Notes that a request is sent. Call the result once: with its feedback, or with none. */
  sent(
    options: { cost?: number; maxHold?: number; adaptive?: boolean },
    transit: number,
  ): (feedback?: ServerFeedback) => void {
    const { clock } = this.#port;
    const { cost = 1, maxHold = 60_000 } = options;
    const sentAt = clock.now();
    const round = this.#round;
    if (options.adaptive && !this.#adaptive) {
      this.#adaptive = new AdaptiveLimit();
      this.#port.addLimit(this.#adaptive);
    }
    this.#adaptive?.sent(cost, sentAt);
    this.#recovery.sent(sentAt);
    const receipt = this.quota.sent(cost, sentAt);

    return (feedback) => {
      const now = clock.now();
      this.#lastEndAt = Math.max(this.#lastEndAt, now, feedback ? now : sentAt + transit);
      const { date = NaN, isCacheable, isThrottled, retryAfter } = feedback ?? {};
      if (date - now > this.#serverLead) this.#serverLead = date - now;
      const isReplay = isCacheable && date + 2 * ROUNDING < sentAt + this.#serverLead;
      const { quotas = [], exhaustedFor = 0 } = (!isReplay && feedback) || {};
      // `Retry-After` wins over a quota's reset.
      const longest = Math.min(retryAfter ?? Infinity, maxHold + ROUNDING);
      this.quota.ended(receipt, quotas, now, longest, isCacheable);
      const isNews = round === this.#round;
      if (isNews && isThrottled) this.#refused();
      else if (isNews) this.#passed(!!feedback);

      const wait = retryAfter ?? exhaustedFor;
      if (wait > maxHold + (retryAfter ? 0 : ROUNDING)) this.#startFailingFast(now, wait, maxHold);
      else if (isThrottled && wait) this.limits.holdFor(wait);
      else if (isThrottled && (isNews || this.limits.heldUntil <= now))
        this.limits.holdFor(ɵbackoff(this.#roundsRefused, 1000, Math.min(maxHold, 60_000)));
    };
  }

  #refused(): void {
    this.#round++;
    this.#roundsRefused++;
    this.#recovery.refused();
    this.#adaptive?.refused();
  }

  #passed(wasAnswered: boolean): void {
    const hasBacklog = this.#port.state.size > 0;
    this.#recovery.ended(wasAnswered, hasBacklog);
    if (!wasAnswered) return;
    this.#roundsRefused = 0;
    if (hasBacklog) this.#adaptive?.accepted();
  }

  /** Fails the waiting requests, and those that come within `maxHold`. */
  #startFailingFast(now: number, wait: number, maxHold: number): void {
    this.closedUntil = now + wait;
    this.#failUntil = now + maxHold;
    this.limits.holdFor(maxHold);
    this.#port.cancel({ owner: this, waitingOnly: true }, this.failFastError(), 'failed');
  }
}
