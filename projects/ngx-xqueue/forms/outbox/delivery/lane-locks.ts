import { inject, NgZone } from '@angular/core';
import { onAbort } from '../../../util/abort';
import { noop } from '../../../util/reporting';
import { systemClock } from '../../../util/system-clock';
import { Turns } from '../../../util/turns';
import type { OutboxContext } from '../outbox-context';
import type { CachedEntry } from '../storage/entry-cache';
import type { TabMessages } from '../storage/tab-messages';
import { LaneLock } from './lane-lock';
import { type Hold, type LockStore, storedLocks, webLocks } from './lock-store';

const PING_INTERVAL_MS = 750;
/** A holder that leaves this many pings in a row unanswered is blocked or frozen. */
const MISSED_PINGS = 3;

/**
 * Lets one tab at a time work on a lane. A tab that waits pings the holder, and takes the lane over
 * from one that does not answer. Needs an injection context.
 */
export class LaneLocks {
  readonly #zone = inject(NgZone);
  /** This tab's work on a lane takes turns here, before it asks for the lock. */
  readonly #localTurns = new Turns();
  readonly #held = new Map<string, LaneLock>();
  /** Changes by the app that wait for their lane, or are under way. */
  readonly #changes = new Set<{ readonly laneKey: string }>();

  readonly #tabs: TabMessages;
  readonly #store: LockStore | undefined;

  constructor(context: OutboxContext) {
    const { tabs, settings, sandbox } = context;
    this.#tabs = tabs;
    if (!sandbox) this.#store = navigator.locks ? webLocks(settings.name) : storedLocks(context);
    tabs.listen((message) => {
      if (message.type !== 'ping') return;
      const { laneKey } = message;
      // During an `alert`, Firefox delivers messages, but neither responses nor promises.
      const confirmed = this.#held.get(laneKey)?.confirm();
      confirmed?.then(() => tabs.broadcast({ type: 'pong', laneKey }), noop);
    });
  }

  /** Whether this tab holds the lane for `onDelivered`. */
  isLent(laneKey: string): boolean {
    return !!this.#held.get(laneKey)?.loan;
  }

  /** Whether the app waits to change an entry of the lane. */
  isWanted(laneKey: string): boolean {
    return [...this.#changes].some((change) => change.laneKey === laneKey);
  }

  /** Runs `work` with the lane's lock. An abort gives the lock back at once. */
  withLock<T>(
    laneKey: string,
    work: (lock: LaneLock) => Promise<T>,
    signal?: AbortSignal,
  ): Promise<T> {
    return this.#localTurns.run(laneKey, () => this.#hold(laneKey, work, signal));
  }

  /** Changes an entry while no tab is sending from its lane. `false` for one that is delivered. */
  async betweenAttempts(item: CachedEntry, change: () => Promise<boolean>): Promise<boolean> {
    const { laneKey } = item;
    const lock = this.#held.get(laneKey);
    if (lock?.loan) {
      if (lock.loan.deliveredId === item.id) return false;
      const changed = lock.confirm().then(change, () => this.withLock(laneKey, change));
      lock.loan.work.add(changed);
      return changed;
    }
    const waiting = { laneKey };
    this.#changes.add(waiting);
    try {
      return await this.withLock(laneKey, change);
    } finally {
      this.#changes.delete(waiting);
    }
  }

  async #hold<T>(
    laneKey: string,
    work: (lock: LaneLock) => Promise<T>,
    signal: AbortSignal | undefined,
  ): Promise<T> {
    signal?.throwIfAborted();
    const lock = new LaneLock();
    const stopListening = signal ? onAbort(signal, () => lock.end()) : noop;
    try {
      if (this.#store) await this.#acquire(this.#store, laneKey, lock);
      lock.signal.throwIfAborted();
      this.#held.set(laneKey, lock);
      return await work(lock);
    } finally {
      if (this.#held.get(laneKey) === lock) this.#held.delete(laneKey);
      stopListening();
      lock.end();
    }
  }

  /** Takes the lane from the other tabs, until `lock` ends. */
  async #acquire(store: LockStore, laneKey: string, lock: LaneLock): Promise<void> {
    const releaseAtEnd = (hold: Hold): void => {
      lock.hold = hold;
      if (lock.signal.aborted) hold.release();
      else onAbort(lock.signal, hold.release);
    };
    const onStolen = (): void => lock.end();
    const waiting = new AbortController();
    const stopListening = onAbort(lock.signal, () => waiting.abort());
    const stopPinging = this.#pingHolder(store, laneKey, () => waiting.abort());
    try {
      releaseAtEnd(await store.request(laneKey, waiting.signal, onStolen));
    } catch (error) {
      if (!waiting.signal.aborted || lock.signal.aborted) throw error;
      releaseAtEnd(await store.request(laneKey, undefined, onStolen));
    } finally {
      stopListening();
      stopPinging();
    }
  }

  /**
   * Calls `onSilent` when the lock's holder has stopped answering. So it does when the lock stays
   * free: Chromium can leave the requests for a free lock waiting for good. Returns a function to stop.
   */
  #pingHolder(store: LockStore, laneKey: string, onSilent: () => void): () => void {
    let pinged: string | undefined;
    let missed = 0;
    let isStopped = false;
    const stopListening = this.#tabs.listen((message) => {
      if (message.type === 'pong' && message.laneKey === laneKey) pinged = undefined;
    });
    // Other tabs run in real time, whatever clock this app has been given.
    const schedule = (): (() => void) =>
      this.#zone.runOutsideAngular(() => systemClock.setTimer(ping, PING_INTERVAL_MS));
    const ping = async (): Promise<void> => {
      const holder = await store.holderOf(laneKey).catch(() => undefined);
      if (isStopped) return;
      missed = holder && holder === pinged ? missed + 1 : 0;
      if (missed >= MISSED_PINGS) return onSilent();
      pinged = holder;
      this.#tabs.broadcast({ type: 'ping', laneKey });
      stopTimer = schedule();
    };
    let stopTimer = schedule();
    return () => {
      isStopped = true;
      stopListening();
      stopTimer();
    };
  }
}
