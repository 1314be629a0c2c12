import type { Job } from './job';

/** Every unsettled job of a queue, in the order of adding and by id. */
export class Roster {
  oldest: Job | undefined;
  #newest: Job | undefined;
  readonly #byId = new Map<string, Set<Job>>();

  add(job: Job): void {
    job.older = this.#newest;
    if (job.older) job.older.newer = job;
    else this.oldest = job;
    this.#newest = job;
    if (job.extras?.id !== undefined) this.#index(job, job.extras.id);
  }

  remove(job: Job): void {
    const { older, newer } = job;
    job.older = job.newer = undefined;
    if (older) older.newer = newer;
    else this.oldest = newer;
    if (newer) newer.older = older;
    else this.#newest = older;

    const id = job.extras?.id;
    if (id === undefined) return;
    const namesakes = this.#byId.get(id)!;
    namesakes.delete(job);
    if (!namesakes.size) this.#byId.delete(id);
  }

  /** The jobs that have not ended, as a copy that stays as it is while they do. */
  all(): Job[] {
    const jobs: Job[] = [];
    for (let job = this.oldest; job; job = job.newer) if (job.state !== 'ended') jobs.push(job);
    return jobs;
  }

  withId(id: string): Job[] {
    return [...(this.#byId.get(id) ?? [])].filter((job) => job.state !== 'ended');
  }

  /** The job's id, made now if it has none. */
  idOf(job: Job): string {
    return ((job.extras ??= {}).id ??= this.#index(job, `#${job.order}`));
  }

  #index(job: Job, id: string): string {
    this.#byId.set(id, (this.#byId.get(id) ?? new Set<Job>()).add(job));
    return id;
  }
}
