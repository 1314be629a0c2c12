import { inject } from '@angular/core';
import { QUEUE_OVERRIDES } from '../../angular/binding/queue-overrides';
import type { FailureReading } from '../../answers/read-failure';
import { isOffline } from '../../browser/connectivity';
import { isBehindPortal, isReachable } from '../../browser/is-reachable';

/**
 * Tells an outage from a dead address: in an outage, an origin that is known to answer does not. Needs
 * an injection context.
 */
export class NetworkCheck {
  readonly #isTrusted = inject(QUEUE_OVERRIDES).trustsNetwork;
  readonly #answered = new Set([location.origin]);
  /** jsdom has none. */
  readonly #observer: PerformanceObserver | undefined =
    globalThis.PerformanceObserver &&
    new PerformanceObserver((entries) => this.#take(entries.getEntries()));

  constructor() {
    this.#observer?.observe({ type: 'resource', buffered: true });
  }

  /** Whether the network is up, although a request has failed in this way. */
  async isUp(failure: FailureReading | undefined): Promise<boolean> {
    if (this.#isTrusted) return !isOffline();
    if (failure?.isPage) return !(await isBehindPortal());
    this.#take(this.#observer?.takeRecords() ?? []);
    const url =
      failure?.url && URL.canParse(failure.url, document.baseURI)
        ? new URL(failure.url, document.baseURI)
        : undefined;
    if (!url || !this.#answered.has(url.origin)) return isReachable();
    return (await isReachable(url.href)) || isReachable(url.origin);
  }

  stop(): void {
    this.#observer?.disconnect();
  }

  #take(entries: PerformanceEntry[]): void {
    for (const { name, responseStatus } of entries as PerformanceResourceTiming[])
      if (responseStatus !== 0) this.#answered.add(new URL(name).origin);
  }
}
