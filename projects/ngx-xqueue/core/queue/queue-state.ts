/** A queue's state at one moment. */
export interface QueueStats {
  /** Tasks that wait, retries included. */
  size: number;
  /** Tasks that run. */
  pending: number;
  /** Whether the queue starts nothing until `start()`. */
  isPaused: boolean;
  /** Most tasks running at once. */
  concurrency: number;
}

/** Totals since the queue was made. Each added task ends as completed, failed or canceled. */
export interface QueueCounts {
  /** Accepted by the queue. A task that is rejected at once, as for a bad option, is not. */
  added: number;
  /** Gave a result. */
  completed: number;
  /** Threw, timed out or expired. */
  failed: number;
  /** Aborted, canceled, cleared or destroyed. */
  canceled: number;
  /** Attempts that failed and were followed by a retry. */
  retried: number;
}

/** One task, as `tasks()` lists it. */
export interface TaskSnapshot {
  /** Its `id` option, or else a name that the queue made. `cancel` and `setPriority` take both. */
  id: string;
  /** A task in the delay before a retry is waiting. */
  state: 'waiting' | 'running';
  /** Its current priority. */
  priority: number;
  /** Its share of each rate limit. */
  cost: number;
  /** Attempts started so far. */
  attempt: number;
}
