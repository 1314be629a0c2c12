import { HttpClient } from '@angular/common/http';
import { inject } from '@angular/core';
import { CancelError, XQueue } from 'ngx-xqueue';
import { ɵbackoff, ɵisWaiting, type ɵJobRef } from 'ngx-xqueue/private';
import { ɵinjectClock } from 'ngx-xqueue/private/angular';
import { assess } from './assess';
import { restoreBody } from './body';
import type { Database } from './database';
import { isReadable, type StoredEntry } from './format';
import type { Item, Mirror } from './mirror';
import { transmit } from './transmit';

/** The work on the first entry of one line, over all its attempts. */
interface Run {
  readonly item: Item;
  readonly job: ɵJobRef;
  conflicts: number;
  /** Whether `hurry` came during this attempt, whose credentials may be the old ones. */
  wasHurried?: boolean;
  /** The end of the stored hold that this tab has waited for. */
  waitedUntil?: number;
}

/** Fails an attempt, so that the queue makes another: after `wait`, or else after a backoff. */
class TryAgain {
  constructor(readonly wait?: number) {}
}

/** Delivers the first entry of each of the current owner's lines. Needs an injection context. */
export class Courier {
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
    private readonly mirror: Mirror,
    private readonly owner: () => string | null,
  ) {}

  /** Starts on a line if it has something to send, and drops work that is no longer wanted. */
  review(line: string): void {
    const item = this.mirror.first(line);
    const run = this.#runs.get(line);
    if (run) {
      const isStale = ɵisWaiting(run.job) && (run.item !== item || item.entry.state !== 'waiting');
      if (isStale || run.item.owner !== this.owner()) this.#stop(run);
    } else if (item?.entry.state === 'waiting' && item.owner === this.owner()) {
      this.#start(item);
    }
  }

  /** Cuts short the line's backoff. */
  hurry(line: string): void {
    const run = this.#runs.get(line);
    if (run && ɵisWaiting(run.job)) this.#stop(run);
    else this.review(line);
    if (run) run.wasHurried = true;
  }

  /** Runs `work` while no tab is sending from this line. */
  async exclusively<T>(line: string, work: () => Promise<T>, signal?: AbortSignal): Promise<T> {
    return navigator.locks
      ? navigator.locks.request(`${this.name} ${line}`, { signal }, work)
      : work();
  }

  #start(item: Item): void {
    const port = this.queue.ɵport;
    const next = (): void => {
      this.#runs.delete(item.line);
      if (!port.state.isDestroyed) this.review(item.line);
    };
    if (port.state.isDestroyed) return;
    const job = port.createJob(
      ({ signal }) => this.exclusively(item.line, () => this.#attempt(run, signal), signal),
      next,
      next,
    );
    const run: Run = { item, job, conflicts: 0 };
    this.#runs.set(item.line, run);
    port.submit(job);
  }

  #stop({ job }: Run): void {
    this.queue.ɵport.cancel([job], new CancelError());
  }

  async #attempt(run: Run, signal: AbortSignal): Promise<void> {
    const { item } = run;
    const { mirror } = this;
    // Another tab may have sent, parked or discarded it while this one waited for the lock.
    const entry = await mirror.refresh(item);
    if (!isReadable(entry) || entry.refusal) return;
    waitForHold(run, entry);
    const body = restoreBody(await this.database.body(item.key));
    if (!body) {
      const error = { status: 0, message: "The entry's body is damaged" };
      return mirror.show(item, { state: 'unreadable', error });
    }

    const checkOwner = (): void => {
      if (item.owner !== this.owner()) throw new CancelError('The user has changed');
    };
    try {
      signal.throwIfAborted();
      run.wasHurried = false;
      mirror.show(item, { state: 'sending' });
      const response = await transmit(this.#http, entry, body, signal, checkOwner);
      await mirror.delete(item, { status: 'delivered', response });
    } catch (failure) {
      if (signal.aborted || item.owner !== this.owner()) mirror.show(item, { state: 'waiting' });
      else await this.#failed(run, failure);
    }
  }

  async #failed(run: Run, failure: unknown): Promise<void> {
    const { item } = run;
    const { state, error, wait } = assess(failure, run.conflicts);
    if (error.status === 409) run.conflicts++;
    this.mirror.show(item, { state: 'waiting', error });
    if (state === 'parked') {
      await this.database.update(item.key, { refusal: error });
      this.mirror.tell({ type: 'updated', key: item.key });
    } else if (wait) {
      const from = Date.now();
      run.waitedUntil = from + wait;
      await this.database.update(item.key, { hold: { from, until: run.waitedUntil } });
    }
    if (state === 'waiting' || (state === 'unauthorized' && run.wasHurried))
      throw new TryAgain(wait);
    this.mirror.show(item, { state });
  }
}

/** Obeys a wait that the server asked of another tab, or of this one before a reload. */
function waitForHold(run: Run, { hold }: StoredEntry): void {
  const now = Date.now();
  if (!hold || hold.until === run.waitedUntil || !(hold.from <= now && now < hold.until)) return;
  run.waitedUntil = hold.until;
  throw new TryAgain(hold.until - now);
}
