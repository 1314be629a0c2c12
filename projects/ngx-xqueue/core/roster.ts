import type { Job } from './job';
import type { WaitingList } from './waiting-list';

/** Finds the jobs of a queue that have not ended: all of them, or by id. */
export class Roster {
  readonly #list: WaitingList;
  /** The jobs that run or back off, each at its `slot`. */
  readonly #away: Job[] = [];
  readonly #byId = new Map<string, Set<Job>>();

  constructor(list: WaitingList) {
    this.#list = list;
  }

  /** In the order of adding, as a copy that stays as it is while they end. */
  all(): Job[] {
    return this.#away.concat(this.#list.items()).sort((a, b) => a.order - b.order);
  }

  withId(id: string): Job[] {
    return [...(this.#byId.get(id) ?? [])];
  }

  /** Lets `withId` find the job. Returns its id, made now if it has none. */
  index(job: Job): string {
    const id = ((job.extras ??= {}).id ??= `#${job.order}`);
    this.#byId.set(id, (this.#byId.get(id) ?? new Set<Job>()).add(job));
    return id;
  }

  unindex(job: Job, id: string): void {
    const namesakes = this.#byId.get(id)!;
    namesakes.delete(job);
    if (!namesakes.size) this.#byId.delete(id);
  }

  /** The job has left the waiting list to run. */
  addAway(job: Job): void {
    job.slot = this.#away.push(job) - 1;
  }

  removeAway({ slot }: Job): void {
    const last = this.#away.pop()!;
    if (slot < this.#away.length) (this.#away[slot] = last).slot = slot;
  }
}
