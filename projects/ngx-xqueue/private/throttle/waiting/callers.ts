import type { ɵGroup } from 'ngx-xqueue/private/throttle/light';
import { BulkWork } from './bulk-work';
import { Burst } from './burst';
import { RetryLine } from './retry-line';

/** The part of a limit that bulk and background requests leave free while a person is about. */
const FOREGROUND_SHARE = 1 / 5;

/** A person is taken to be about for this long after a request. That spans a poll, or reading a page. */
const PRESENCE = 30_000;

/** Who is sending requests to one server: people, bulk work or the background. */
export class Callers {
  readonly retries = new RetryLine();
  /** How many requests that keep to the learned pace are open, and how many of those are bulk work. */
  paced = 0;
  bulk = 0;
  /** When an attempt that a person may have waited for last ended. */
  foregroundAt = -Infinity;
  readonly #works = new WeakMap<ɵGroup, BulkWork>();
  #burst = new Burst();

  /** The part of each limit that bulk and background requests have to leave free. */
  freeShare(now: number): number {
    return now < this.foregroundAt + PRESENCE ? FOREGROUND_SHARE : 0;
  }

  /** How these requests have fared at this server. */
  workOf(group: ɵGroup): BulkWork {
    const work = this.#works.get(group) ?? new BulkWork();
    this.#works.set(group, work);
    return work;
  }

  /** Gives the burst of an attempt that is sent now. */
  joinBurst(now: number): Burst {
    if (this.#burst.isOver(now)) this.#burst = new Burst();
    this.#burst.onSent(now);
    return this.#burst;
  }
}
