import type { Group } from './bulk-detector';
import { BulkWork } from './bulk-work';
import { Burst } from './burst';
import { RetryLine } from './retry-line';

/** Who waits for a request. One whose route has no `patience` is `patient`, and waits up to `maxHold`. */
export type Role = 'foreground' | 'bulk' | 'background' | 'patient';

/** The part of a limit that bulk and background requests leave free while a person is about. */
const FOREGROUND_SHARE = 1 / 5;

/** That part grows, up to this, each time that the person fails all the same. One page counts once. */
const LARGEST_SHARE = 3 / 5;
const SAME_FAILURE = 10_000;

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
  readonly #works = new WeakMap<Group, BulkWork>();
  #burst = new Burst();
  #share = FOREGROUND_SHARE;
  #failedAt = -Infinity;

  /** The part of each limit that bulk and background requests have to leave free. */
  freeShare(now: number): number {
    return now < this.foregroundAt + PRESENCE ? this.#share : 0;
  }

  /** A request enters the queue, or with -1 leaves it. */
  count(role: Role, step: 1 | -1): void {
    if (role === 'bulk') this.bulk += step;
    if (role !== 'foreground') this.paced += step;
    if (!this.paced) this.#share = FOREGROUND_SHARE;
  }

  /** A request that a person waited for was refused for good. */
  onForegroundFailed(now: number): void {
    if (!this.paced || now < this.#failedAt + SAME_FAILURE) return;
    this.#failedAt = now;
    this.#share = Math.min(LARGEST_SHARE, this.#share + FOREGROUND_SHARE);
  }

  /** How these requests have fared at this server. */
  workOf(group: Group): BulkWork {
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
