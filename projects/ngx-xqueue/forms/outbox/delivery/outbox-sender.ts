import { HttpClient } from '@angular/common/http';
import { inject } from '@angular/core';
import { CancelError, XQueue } from 'ngx-xqueue';
import { ɵbackoff, ɵisWaiting, type ɵJobRef } from 'ngx-xqueue/private';
import { ɵinjectClock } from 'ngx-xqueue/private/angular';
import { classifyFailure } from './classify-failure';
import { restoreBody } from '../storage/body';
import type { Database } from '../storage/database';
import { isReadable, type StoredEntry } from '../storage/format';
import type { CachedEntry, EntryCache } from '../storage/entry-cache';
import { sendEntry } from './send-entry';

/** The work on the first entry of one lane, over all its attempts. */
interface Run {
  readonly item: CachedEntry;
  readonly job: ɵJobRef;
  conflicts: number;
  /** Whether `retryNow` came during this attempt, whose credentials may be the old ones. */
  wasRetryAsked?: boolean;
  /** The end of the stored hold that this tab has waited for. */
  waitedUntil?: number;
}

/** Fails an attempt, so that the queue makes another: after `wait`, or else after a backoff. */
class TryAgain {
  constructor(readonly wait?: number) {}
}

/** Delivers the first entry of each of the current owner's lanes. Needs an injection context. */
export class OutboxSender {
  /** A plain queue: an entry that waits for a day must not keep the app from being stable. */
  readonly queue = new XQueue({
    name: 'outbox',
    clock: ɵinjectClock(),
    retry: {
      retries: Infinity,
      delay: (error, attempt) => (error instanceof TryAgain && error.wait) || ɵbackoff(attempt),
    },
  });
  readonly #http = inject(HttpClient);
  readonly #runs = new Map<string, Run>();

  constructor(
    private readonly name: string,
    private readonly database: Database,
    private readonly cache: EntryCache,
    private readonly owner: () => string | null,
  ) {}

  /** Starts on a lane if it has something to send, and drops work that is no longer wanted. */
  syncLane(laneKey: string): void {
    const item = this.cache.first(laneKey);
    const run = this.#runs.get(laneKey);
    if (run) {
      const isStale = ɵisWaiting(run.job) && (run.item !== item || item.entry.state !== 'waiting');
      if (isStale || run.item.owner !== this.owner()) this.#stop(run);
    } else if (item?.entry.state === 'waiting' && item.owner === this.owner()) {
      this.#start(item);
    }
  }

  /** Cuts short the lane's backoff. */
  retryNow(laneKey: string): void {
    const run = this.#runs.get(laneKey);
    if (run && ɵisWaiting(run.job)) this.#stop(run);
    else this.syncLane(laneKey);
    if (run) run.wasRetryAsked = true;
  }

  /** Runs `work` while no tab is sending from this lane. */
  async withLaneLock<T>(laneKey: string, work: () => Promise<T>, signal?: AbortSignal): Promise<T> {
    return navigator.locks
      ? navigator.locks.request(`${this.name} ${laneKey}`, { signal }, work)
      : work();
  }

  #start(item: CachedEntry): void {
    const port = this.queue.ɵport;
    const next = (): void => {
      this.#runs.delete(item.laneKey);
      if (!port.state.isDestroyed) this.syncLane(item.laneKey);
    };
    if (port.state.isDestroyed) return;
    const job = port.createJob(
      ({ signal }) => this.withLaneLock(item.laneKey, () => this.#attempt(run, signal), signal),
      next,
      next,
    );
    const run: Run = { item, job, conflicts: 0 };
    this.#runs.set(item.laneKey, run);
    port.submit(job);
  }

  #stop({ job }: Run): void {
    this.queue.ɵport.cancel([job], new CancelError());
  }

  async #attempt(run: Run, signal: AbortSignal): Promise<void> {
    const { item } = run;
    const { cache } = this;
    // Another tab may have sent, parked or discarded it while this one waited for the lock.
    const entry = await cache.reload(item);
    if (!isReadable(entry) || entry.refusal) return;
    waitForHold(run, entry);
    const body = restoreBody(await this.database.body(item.key));
    if (!body) {
      const error = { status: 0, message: "The entry's body is damaged" };
      return cache.updateLocal(item, { state: 'unreadable', error });
    }

    const checkOwner = (): void => {
      if (item.owner !== this.owner()) throw new CancelError('The user has changed');
    };
    try {
      signal.throwIfAborted();
      run.wasRetryAsked = false;
      cache.updateLocal(item, { state: 'sending' });
      const response = await sendEntry(this.#http, entry, body, signal, checkOwner);
      await cache.delete(item, { status: 'delivered', response });
    } catch (failure) {
      if (signal.aborted || item.owner !== this.owner())
        cache.updateLocal(item, { state: 'waiting' });
      else await this.#failed(run, failure);
    }
  }

  async #failed(run: Run, failure: unknown): Promise<void> {
    const { item } = run;
    const { state, error, wait } = classifyFailure(failure, run.conflicts);
    if (error.status === 409) run.conflicts++;
    this.cache.updateLocal(item, { state: 'waiting', error });
    if (state === 'parked') {
      await this.database.update(item.key, { refusal: error });
      this.cache.broadcast({ type: 'updated', key: item.key });
    } else if (wait) {
      const from = Date.now();
      run.waitedUntil = from + wait;
      await this.database.update(item.key, { hold: { from, until: run.waitedUntil } });
    }
    if (state === 'waiting' || (state === 'unauthorized' && run.wasRetryAsked))
      throw new TryAgain(wait);
    this.cache.updateLocal(item, { state });
  }
}

/** Obeys a wait that the server asked of another tab, or of this one before a reload. */
function waitForHold(run: Run, { hold }: StoredEntry): void {
  const now = Date.now();
  if (!hold || hold.until === run.waitedUntil || !(hold.from <= now && now < hold.until)) return;
  run.waitedUntil = hold.until;
  throw new TryAgain(hold.until - now);
}
