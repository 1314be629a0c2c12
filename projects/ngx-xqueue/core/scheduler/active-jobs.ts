import type { WaitingList } from '../ordering/waiting-list';
import { extrasOf, type Job } from '../task/job';

/** Finds the jobs of a queue that have not ended: all of them, or by id. */
export class ActiveJobs {
  readonly #waiting: WaitingList;
  /** The jobs that run or back off, each at its `slot`. */
  readonly #started: Job[] = [];
  readonly #byId = new Map<string, Set<Job>>();

  constructor(waiting: WaitingList) {
    this.#waiting = waiting;
  }

  /** In the order of adding, as a copy that stays as it is while they end. */
  all(): Job[] {
    return this.#started.concat(this.#waiting.items()).sort((a, b) => a.order - b.order);
  }

  withId(id: string): Job[] {
    return [...(this.#byId.get(id) ?? [])];
  }

  /** Lets `withId` find the job. Returns its id, made now if it has none. */
  index(job: Job): string {
    const extras = extrasOf(job);
    extras.id ??= `#${job.order}`;
    const namesakes = this.#byId.get(extras.id) ?? new Set<Job>();
    namesakes.add(job);
    this.#byId.set(extras.id, namesakes);
    return extras.id;
  }

  unindex(job: Job, id: string): void {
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
