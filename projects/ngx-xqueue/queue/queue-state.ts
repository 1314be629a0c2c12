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

/** One task at one moment. */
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

/**
 * What a task waits for:
 * - `'slot'`: `concurrency` tasks run.
 * - `'lane'`: an earlier task of its lane.
 * - `'rateLimit'`: a configured limit of the queue or of its lane.
 * - `'reserve'`: what is left is kept for urgent tasks.
 * - `'server'`: a hold, or a quota that the server reported.
 * - `'retry'`: the delay after a failed attempt.
 * - `'store'`: the shared store's leave to start.
 * - `'paused'`: `start()`.
 */
export type WaitReason =
  'slot' | 'lane' | 'rateLimit' | 'reserve' | 'server' | 'retry' | 'store' | 'paused';

/** One task, as `inspect()` lists it. */
export interface InspectedTask extends TaskSnapshot {
  /** Its `label` option. A request's default is its method and path. */
  label: string | undefined;
  /** Its `lane` option. */
  lane: string | undefined;
  /** When it began to wait or to run, on the queue's clock: by default, `performance.now()`. */
  since: number;
  /** While it waits: its place in line, where 1 starts next. */
  position?: number;
  /** While it waits: what for. */
  waitingFor?: WaitReason;
}
