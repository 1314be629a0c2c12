import type { QueueConfiguration } from '../queue-options';
import { costOf, type Job, scopeOf } from '../task/job';
import type { Queue } from './queue-class';
import { ScopedList } from './scoped-list';
import type { WaitingList } from './waiting-list';

/**
 * Adapts a user's queue, which can neither peek nor remove. A job that leaves stays in it and is
 * skipped later. Jobs that it has given out wait ahead of it, and so do retries, jobs that may use
 * the reserve, and requests that have borrowed a slot.
 */
export class CustomList implements WaitingList {
  readonly #queue: Queue;
  readonly #reserve: QueueConfiguration['reserve'];
  readonly #inside = new Set<Job>();
  readonly #ahead = new ScopedList(scopeOf);
  #leastCost = Infinity;

  constructor({ queueClass, reserve }: QueueConfiguration<unknown>) {
    this.#queue = new queueClass!() as Queue;
    this.#reserve = reserve;
  }

  get size(): number {
    return this.#inside.size + this.#ahead.size;
  }

  get leastCost(): number | undefined {
    return this.#ahead.size ? undefined : this.#leastCost;
  }

  peek(): Job | undefined {
    while (!this.#ahead.peek() && this.#inside.size) {
      const job = this.#queue.dequeue()?.() as Job | undefined;
      if (!job) break;
      if (this.#inside.delete(job)) this.#ahead.add(job);
    }
    return this.#ahead.peek();
  }

  items(): Job[] {
    return [...this.#inside, ...this.#ahead.items()];
  }

  add(job: Job): void {
    if (job.attempt || job.extras?.slotBorrowed || this.#mayUseReserve(job.priority))
      return this.#ahead.add(job);
    this.#queue.enqueue(() => job, { ...job.extras, priority: job.priority });
    this.#inside.add(job);
    this.#leastCost = Math.min(this.#leastCost, costOf(job));
  }

  remove(job: Job): void {
    if (!this.#inside.delete(job)) this.#ahead.remove(job);
    if (!this.#inside.size) this.#dropLeftovers();
  }

  setPriority(job: Job, priority: number): void {
    const staysInside = this.#inside.has(job) && !this.#mayUseReserve(priority);
    if (!staysInside) this.remove(job);
    job.priority = priority;
    if (staysInside) this.#queue.setPriority?.(job.extras?.id ?? `#${job.order}`, priority);
    else this.#ahead.add(job);
  }

  closeScope(job: Job): void {
    this.#ahead.closeScope(job);
  }

  reopenScopes(): void {
    this.#ahead.reopenScopes();
  }

  isScopeClosed(job: Job): boolean {
    return this.#ahead.isScopeClosed(job);
  }

  #mayUseReserve(priority: number): boolean {
    return !!this.#reserve && priority >= (this.#reserve.priority ?? 1);
  }

  /** Empties the user's queue of the jobs that have left. */
  #dropLeftovers(): void {
    while (this.#queue.size) {
      if (!this.#queue.dequeue()) return;
    }
  }
}
