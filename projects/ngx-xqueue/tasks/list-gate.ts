import { computed, DestroyRef, inject, type Signal, signal, untracked } from '@angular/core';
import type { XQueueRef } from '../angular/queues/queue-ref';
import type { JobRef, Scope } from '../queue/port/job-ref';
import type { Demand, Limit } from '../queue/port/limit';
import type { QueuePort } from '../queue/port/queue-port';
import type { NetworkWatch } from './network/network-watch';

/** Of the tasks that are paused one by one, and of those that no gate holds. */
const HELD: Scope = { rank: 0 };
const FREE: Scope = { rank: 0 };

/** Holds back the waiting tasks of one list, and no others of its queue. Needs an injection context. */
export class ListGate {
  /** For the list's jobs. A list that can simply pause its own queue needs none. */
  readonly scope: Scope | undefined;
  readonly isPaused: Signal<boolean>;
  /** Why the gate is closed, if it is. */
  readonly reason = computed(() => {
    if (this.isPaused()) return 'paused';
    return this.network?.isInDoubt() ? 'network' : undefined;
  });
  readonly #isPausedAlone = signal(false);
  #limit: GateLimit | undefined;

  constructor(
    private readonly queue: XQueueRef,
    private readonly ownsQueue: boolean,
    private readonly network: NetworkWatch | undefined,
  ) {
    this.isPaused = ownsQueue ? queue.isPaused : this.#isPausedAlone.asReadonly();
    if (ownsQueue && !network) return;
    this.scope = { rank: 0 };
    if (network) this.#join();
    inject(DestroyRef).onDestroy(() => this.#limit?.gates.delete(this.scope));
  }

  setPaused(isPaused: boolean): void {
    if (this.ownsQueue) return isPaused ? this.queue.pause() : void this.queue.start();
    if (isPaused) this.#join();
    this.#isPausedAlone.set(isPaused);
    this.wake();
  }

  /** The job keeps its place in line. Call `wake` afterwards. */
  setJobPaused(job: JobRef, isPaused: boolean): void {
    this.#join();
    this.queue.ɵport.setScope(job, isPaused ? HELD : (this.scope ?? FREE));
  }

  /** Whether a task may start now. A queue that is paused as a whole does not ask. */
  admits(): boolean {
    return !untracked(this.#isPausedAlone) && (this.network?.admits() ?? true);
  }

  /** Has the queue ask again. */
  wake(): void {
    this.#limit?.wake();
  }

  #join(): void {
    this.#limit = limitOf(this.queue.ɵport);
    if (this.scope) this.#limit.gates.set(this.scope, this);
  }
}

/** The gates of one queue. They share a limit, since a queue cannot drop one when a list ends. */
class GateLimit implements Limit {
  readonly gates = new Map<Scope | undefined, ListGate>();
  readonly wake: () => void;

  constructor(port: QueuePort) {
    const context = port.addLimit(this);
    this.wake = () => context.wake();
  }

  readyAt(): number {
    return -Infinity;
  }

  scopeReadyAt({ scope }: Demand): number {
    return scope === HELD || this.gates.get(scope)?.admits() === false ? Infinity : -Infinity;
  }
}

const limits = new WeakMap<QueuePort, GateLimit>();

function limitOf(port: QueuePort): GateLimit {
  if (!limits.has(port)) limits.set(port, new GateLimit(port));
  return limits.get(port)!;
}
