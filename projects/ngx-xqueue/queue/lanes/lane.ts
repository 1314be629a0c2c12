import type { Deadline } from '../../util/deadlines';
import { Ranked } from '../../util/ranked-list';
import type { RateLimiter } from '../limits/rate-limiter';
import type { Scope } from '../port/job-ref';

/**
 * The waiting jobs of one lane, linked in the order of adding. While its first job may start, the
 * lane itself is ranked among the others: by that job's priority, then by its turn in `order`,
 * which is 0 while it has none.
 */
export class Lane<T extends Ranked<T> & { readonly attempt: unknown }> extends Ranked<Lane<T>> {
  first: T | undefined;
  #last: T | undefined;
  /** Functions that have not returned, and jobs in a backoff. */
  busy = 0;
  isRanked = false;
  /** That of its first job, when it was ranked. */
  scope: Scope | undefined;
  /** Until this time, a store has no quota for it. */
  heldUntil: number | undefined;
  /** Set while only a rate limit keeps its first job waiting. */
  deadline: Deadline | undefined;

  constructor(
    readonly name: string,
    readonly rateLimiter: RateLimiter | undefined,
  ) {
    super();
  }

  /** A retry goes ahead of the jobs that have not started yet. */
  add(job: T): void {
    let next = job.attempt ? this.first : undefined;
    while (next?.attempt && next.order < job.order) next = next.next;
    const previous = next ? next.previous : this.#last;
    this.#link(previous, job);
    this.#link(job, next);
  }

  remove(job: T): void {
    this.#link(job.previous, job.next);
    job.previous = undefined;
    job.next = undefined;
  }

  items(): T[] {
    const jobs: T[] = [];
    for (let job = this.first; job; job = job.next) jobs.push(job);
    return jobs;
  }

  #link(previous: T | undefined, next: T | undefined): void {
    if (previous) previous.next = next;
    else this.first = next;
    if (next) next.previous = previous;
    else this.#last = previous;
  }
}
