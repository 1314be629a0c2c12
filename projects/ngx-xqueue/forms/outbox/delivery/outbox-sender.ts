import { inject } from '@angular/core';
import { CONNECTIVITY } from '../../../angular/connectivity-token';
import { injectClock } from '../../../angular/inject-clock';
import { Probes } from '../../../browser/probes';
import { backoff } from '../../../util/backoff';
import type { EntryWriter } from '../entry-writer';
import type { OutboxContext } from '../outbox-context';
import type { CachedEntry } from '../storage/entry-cache';
import { messageOf } from './describe-answer';
import { EntryDelivery, TryAgain } from './entry-delivery';
import type { LaneLock } from './lane-lock';
import type { LaneLocks } from './lane-locks';
import { takeTurn } from './take-turn';

/** One lane's work. It ends with a turn in which no attempt has to be repeated. */
interface LaneTask {
  readonly controller: AbortController;
  readonly owner: CachedEntry['owner'];
  phase: 'queued' | 'sending' | 'backoff';
  /** How many of its turns have failed. */
  failures: number;
  stopTimer?(): void;
  /** The entry that was first when the task began to back off. */
  failed?: CachedEntry;
  /** Whether its next turn is to go ahead although the browser seems offline. */
  evenOffline: boolean;
}

/** Decides when each of the current owner's lanes gets a turn to send. Needs an injection context. */
export class OutboxSender {
  readonly #clock = injectClock();
  readonly #delivery: EntryDelivery;
  readonly #tasks = new Map<string, LaneTask>();
  /** The lanes that wait for a place among those that send, and those that have one. */
  readonly #line = new Map<string, LaneTask>();
  readonly #active = new Set<LaneTask>();
  readonly #connectivity = inject(CONNECTIVITY);
  readonly #probes = new Probes(this.#clock, (count) => this.#probe(count));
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
    this.#line.clear();
    for (const laneKey of [...this.#tasks.keys()]) this.#stop(laneKey);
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
      failures: 0,
      evenOffline,
    };
    this.#tasks.set(laneKey, task);
    this.#enqueue(laneKey, task);
  }

  #stop(laneKey: string): void {
    const task = this.#tasks.get(laneKey);
    if (!task) return;
    this.#tasks.delete(laneKey);
    this.#line.delete(laneKey);
    this.#active.delete(task);
    task.stopTimer?.();
    task.controller.abort();
    this.#fillPlaces();
  }

  #enqueue(laneKey: string, task: LaneTask): void {
    this.#line.set(laneKey, task);
    this.#fillPlaces();
  }

  #fillPlaces(): void {
    for (const [laneKey, task] of this.#line) {
      if (this.#active.size >= this.context.settings.concurrency) return;
      this.#line.delete(laneKey);
      this.#active.add(task);
      void this.#takeTurn(laneKey, task).then(
        () => this.#afterTurn(laneKey, task),
        (error) => this.#backOff(laneKey, task, error),
      );
    }
  }

  async #takeTurn(laneKey: string, task: LaneTask): Promise<void> {
    const connectivity = this.#connectivity;
    if (connectivity.isOffline && !task.evenOffline) return;
    task.phase = 'queued';
    task.evenOffline = false;
    const shouldYield = (): boolean =>
      connectivity.isOffline || this.#line.size > 0 || this.locks.isWanted(laneKey);
    const work = (lock: LaneLock): Promise<void> => {
      task.phase = 'sending';
      return takeTurn(this.context, this.#delivery, { laneKey, lock, shouldYield });
    };
    await this.locks.withLock(laneKey, work, task.controller.signal);
  }

  #afterTurn(laneKey: string, task: LaneTask): void {
    if (this.#tasks.get(laneKey) !== task) return;
    this.#stop(laneKey);
    this.syncLane(laneKey);
  }

  #backOff(laneKey: string, task: LaneTask, error: unknown): void {
    if (this.#tasks.get(laneKey) !== task) return;
    const { cache } = this.context;
    task.phase = 'backoff';
    task.failed = cache.first(laneKey);
    task.failures++;
    const wait = error instanceof TryAgain ? error.wait : backoff(task.failures);
    task.stopTimer = this.#clock.setTimer(() => this.#enqueue(laneKey, task), wait);
    this.#active.delete(task);
    // Storage or the lock has failed, and the entry is the only place to say so.
    if (task.failed && !(error instanceof TryAgain))
      cache.updateLocal(task.failed, { error: { status: 0, message: messageOf(error) } });
    this.#fillPlaces();
  }

  /** The lanes take turns, since only some may lead to a server that is reachable. */
  #probe(count: number): void {
    const laneKeys = this.context.cache.laneKeys().filter((laneKey) => this.#canSend(laneKey));
    if (!laneKeys.length) return;
    this.syncLane(laneKeys[count % laneKeys.length], true);
    this.#probes.schedule();
  }
}
