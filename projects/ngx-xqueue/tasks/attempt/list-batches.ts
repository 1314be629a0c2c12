import type { TaskLink } from '../../angular/task-link';

type Batch = ReturnType<TaskLink['joinBatch']> & { made: number };

/** A list's requests, as the throttle's batches. Each task is taken to make at least one. */
export class ListBatches {
  #batches: Batch[] = [];

  join(kind: number, unfinishedTasks: number): Batch {
    // More than one tick, and no endless loop.
    const batch = this.#batches[kind] ?? { size: unfinishedTasks, ticks: 2, made: 0 };
    this.#batches[kind] = batch;
    batch.made++;
    batch.size = Math.max(batch.size, batch.made);
    return batch;
  }

  noteTask(): void {
    this.#batches.forEach((batch) => batch.size++);
  }

  /** After a pause or an end, how the earlier requests have fared counts no more. */
  startAnew(): void {
    this.#batches = [];
  }
}
