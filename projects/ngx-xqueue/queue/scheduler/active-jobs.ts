import { isWaiting } from '../port/job-ref';
import type { OwnedJobs } from '../port/queue-port';
import type { Job } from '../task/job';
import type { JobSelector } from './job-selector';

/** Finds the jobs of a queue that have not ended: all of them, or by id. */
export class ActiveJobs {
  readonly #waiting: JobSelector;
  /** The jobs that run or back off, each at its `slot`. */
  readonly #started: Job[] = [];
  readonly #byId = new Map<string, Set<Job>>();
  /** The jobs with no id of their own that `idOf` has named, by their `order`. */
  readonly #named = new Map<number, Job>();

  constructor(waiting: JobSelector) {
    this.#waiting = waiting;
  }

  /** In the order of adding, as a copy that stays as it is while they end. */
  all(): Job[] {
    return this.#started.concat(this.#waiting.list.items()).sort((a, b) => a.order - b.order);
  }

  /** In the order of adding. */
  running(): Job[] {
    return this.#started.filter((job) => !isWaiting(job)).sort((a, b) => a.order - b.order);
  }

  ownedBy({ owner, waitingOnly }: OwnedJobs): Job[] {
    const owned = this.all().filter((job) => job.extras?.cancelGroup === owner);
    return waitingOnly ? owned.filter(isWaiting) : owned;
  }

  /** An id that the user gave wins over one that `idOf` made. */
  withId(id: string): Job[] {
    const named = this.#named.get(Number(/^#+([\d.]+)$/.exec(id)?.[1]));
    return [...(this.#byId.get(id) ?? (named ? [named] : []))];
  }

  /** The job's own id, or else one that no other job has. */
  idOf(job: Job): string {
    if (job.extras?.id !== undefined) return job.extras.id;
    this.#named.set(job.order, job);
    let id = `#${job.order}`;
    while (this.#byId.has(id)) id = `#${id}`;
    return id;
  }

  index(job: Job, id: string): void {
    const namesakes = this.#byId.get(id) ?? new Set<Job>();
    namesakes.add(job);
    this.#byId.set(id, namesakes);
  }

  /** The job has ended. */
  unindex(job: Job): void {
    if (this.#named.size) this.#named.delete(job.order);
    const id = job.extras?.id;
    if (id === undefined) return;
    const namesakes = this.#byId.get(id)!;
    namesakes.delete(job);
    if (!namesakes.size) this.#byId.delete(id);
  }

  /** The job has left the waiting list to run. */
  trackStarted(job: Job): void {
    job.slot = this.#started.length;
    this.#started.push(job);
  }

  /** The job has ended, or goes back to the waiting list. */
  untrackStarted({ slot }: Job): void {
    const last = this.#started.pop()!;
    if (slot === this.#started.length) return;
    this.#started[slot] = last;
    last.slot = slot;
  }
}
