import { ɵRankedList } from 'ngx-xqueue/private';
import { costOf, type Job } from '../task/job';
import type { Queue } from './queue-class';
import type { WaitingList } from './waiting-list';

/**
 * Adapts a user's queue, which can neither peek nor remove. A job that leaves stays in it and is
 * skipped later. Jobs that it has given out, and retries, wait ahead of it.
 */
export class CustomList implements WaitingList {
  readonly #queue: Queue;
  readonly #inside = new Set<Job>();
  readonly #ahead = new ɵRankedList<Job>();
  #leastCost = Infinity;

  constructor(queue: Queue) {
    this.#queue = queue;
  }

  get size(): number {
    return this.#inside.size + this.#ahead.size;
  }

  get leastCost(): number | undefined {
    return this.#ahead.size ? undefined : this.#leastCost;
  }

  peek(): Job | undefined {
    while (!this.#ahead.size) {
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
    if (job.attempt) return this.#ahead.add(job);
    this.#queue.enqueue(() => job, { ...job.extras, priority: job.priority });
    this.#inside.add(job);
    this.#leastCost = Math.min(this.#leastCost, costOf(job));
  }

  remove(job: Job): void {
    if (!this.#inside.delete(job)) this.#ahead.remove(job);
    if (!this.#inside.size) this.#dropLeftovers();
  }

  setPriority(job: Job, priority: number): void {
    if (!this.#inside.has(job)) return this.#ahead.setPriority(job, priority);
    job.priority = priority;
    this.#queue.setPriority?.(job.extras!.id!, priority);
  }

  /** Empties the user's queue of the jobs that have left. */
  #dropLeftovers(): void {
    while (this.#queue.size) {
      if (!this.#queue.dequeue()) return;
    }
  }
}
