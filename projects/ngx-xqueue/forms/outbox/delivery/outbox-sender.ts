import { inject } from '@angular/core';
import { CONNECTIVITY } from '../../../angular/connectivity-token';
import { injectClock } from '../../../angular/inject-clock';
import { Probes } from '../../../browser/probes';
import { XQueue } from '../../../queue/queue';
import { backoff } from '../../../util/backoff';
import { noop } from '../../../util/reporting';
import type { EntryWriter } from '../entry-writer';
import type { OutboxContext } from '../outbox-context';
import type { CachedEntry } from '../storage/entry-cache';
import { messageOf } from './describe-answer';
import { EntryDelivery, TryAgain } from './entry-delivery';
import type { LaneLocks } from './lane-locks';
import { takeTurn } from './take-turn';

/** The queue's task for one lane. It ends with a turn in which no attempt has to be repeated. */
interface LaneTask {
  readonly controller: AbortController;
  readonly owner: CachedEntry['owner'];
  phase: 'queued' | 'sending' | 'backoff';
  /** The entry that was first when the task began to back off. */
  failed?: CachedEntry;
  /** Whether its next turn is to go ahead although the browser seems offline. */
  evenOffline: boolean;
}

/** Decides when each of the current owner's lanes gets a turn to send. Needs an injection context. */
export class OutboxSender {
  /** A plain queue: an entry that waits for a day must not keep the app from being stable. */
  readonly #queue: XQueue;
  readonly #delivery: EntryDelivery;
  readonly #tasks = new Map<string, LaneTask>();
  readonly #connectivity = inject(CONNECTIVITY);
  readonly #probes = new Probes(injectClock(), (count) => this.#probe(count));
  readonly #stopListening = this.#connectivity.onOnline(() => {
    this.#probes.stop();
    this.retryAllNow({ evenOffline: false });
  });
  #isDestroyed = false;

  constructor(
    private readonly context: OutboxContext,
    private readonly locks: LaneLocks,
    writer: EntryWriter,
  ) {
    this.#delivery = new EntryDelivery(context, writer, () => this.#connectivity.noteAnswer());
    this.#queue = new XQueue({
      name: 'outbox',
      concurrency: context.settings.concurrency,
      clock: injectClock(),
      retry: {
        retries: Infinity,
        delay: (error, attempt) => (error instanceof TryAgain ? error.wait : backoff(attempt)),
      },
    });
  }

  /** Starts on a lane if it has something to send, and drops work that is no longer wanted. */
  syncLane(laneKey: string, evenOffline = false): void {
    const task = this.#tasks.get(laneKey);
    if (task && this.#isWanted(laneKey, task)) return;
    this.#stop(laneKey);
    if (!this.#canSend(laneKey)) return;
    if (this.#connectivity.isOffline && !evenOffline) this.#probes.schedule();
    else this.#start(laneKey, evenOffline);
  }

  syncAllLanes(): void {
    for (const laneKey of this.context.cache.laneKeys()) this.syncLane(laneKey);
  }

  /** Cuts short the lane's backoff, or its wait for a sign-in. */
  retryNow(laneKey: string, { evenOffline }: { evenOffline: boolean }): void {
    const { cache } = this.context;
    const first = cache.first(laneKey);
    if (first) this.#delivery.startAfresh(first);
    if (this.#tasks.get(laneKey)?.phase === 'backoff') this.#stop(laneKey);
    if (first?.entry.state === 'unauthorized') cache.updateLocal(first, { state: 'waiting' });
    this.syncLane(laneKey, evenOffline);
    const task = this.#tasks.get(laneKey);
    if (task) task.evenOffline ||= evenOffline;
  }

  retryAllNow(options: { evenOffline: boolean }): void {
    for (const laneKey of this.context.cache.laneKeys()) this.retryNow(laneKey, options);
  }

  /** Ends the attempt to deliver an entry that has been discarded, if this tab is making one. */
  abortAttempt(id: string): void {
    this.#delivery.abort(id);
  }

  destroy(): void {
    this.#isDestroyed = true;
    this.#stopListening();
    this.#probes.stop();
    this.#queue.destroy();
  }

  #canSend(laneKey: string): boolean {
    if (this.#isDestroyed || this.context.page.isAway) return false;
    const first = this.context.cache.first(laneKey);
    return first?.entry.state === 'waiting' && this.context.owner.canSendAs(first.owner);
  }

  #isWanted(laneKey: string, task: LaneTask): boolean {
    if (task.phase === 'sending')
      return !this.context.page.isAway && this.context.owner.canSendAs(task.owner);
    const isOutdated =
      task.phase === 'backoff' && task.failed !== this.context.cache.first(laneKey);
    return !isOutdated && this.#canSend(laneKey);
  }

  #start(laneKey: string, evenOffline: boolean): void {
    const controller = new AbortController();
    const task: LaneTask = {
      controller,
      owner: this.context.cache.first(laneKey)?.owner,
      phase: 'queued',
      evenOffline,
    };
    this.#tasks.set(laneKey, task);
    this.#queue
      .add(({ signal }) => this.#runTask(laneKey, task, signal), {
        lane: laneKey,
        signal: controller.signal,
      })
      // It rejects only when it has been stopped.
      .catch(noop)
      .then(() => {
        if (this.#tasks.get(laneKey) !== task) return;
        this.#tasks.delete(laneKey);
        this.syncLane(laneKey);
      });
  }

  #stop(laneKey: string): void {
    const task = this.#tasks.get(laneKey);
    this.#tasks.delete(laneKey);
    task?.controller.abort();
  }

  async #runTask(laneKey: string, task: LaneTask, signal: AbortSignal): Promise<void> {
    const { cache } = this.context;
    const connectivity = this.#connectivity;
    if (connectivity.isOffline && !task.evenOffline) return;
    task.phase = 'queued';
    task.evenOffline = false;
    const shouldYield = (): boolean =>
      connectivity.isOffline || this.#isCrowded() || this.locks.isWanted(laneKey);
    try {
      await this.locks.withLock(
        laneKey,
        (lock) => {
          task.phase = 'sending';
          return takeTurn(this.context, this.#delivery, { laneKey, lock, shouldYield });
        },
        signal,
      );
    } catch (error) {
      if (signal.aborted) return;
      task.phase = 'backoff';
      task.failed = cache.first(laneKey);
      // Storage or the lock has failed, and the entry is the only place to say so.
      if (task.failed && !(error instanceof TryAgain)) {
        cache.updateLocal(task.failed, { error: { status: 0, message: messageOf(error) } });
      }
      throw error;
    }
  }

  /** Whether another lane may be waiting for a place among those that send. */
  #isCrowded(): boolean {
    const { size, pending, concurrency } = this.#queue;
    return size > 0 && pending >= concurrency;
  }

  /** The lanes take turns, since only some may lead to a server that is reachable. */
  #probe(count: number): void {
    const laneKeys = this.context.cache.laneKeys().filter((laneKey) => this.#canSend(laneKey));
    if (!laneKeys.length) return;
    this.syncLane(laneKeys[count % laneKeys.length], true);
    this.#probes.schedule();
  }
}
