import type { Task, TaskOptions } from './types';

/** Lets a framework follow a queue and run its tasks. */
export interface Host {
  /** Called in `add`. What it returns is given to `run`. */
  capture(): unknown;
  run(task: Task, options: TaskOptions, scope: unknown): unknown;
  changed(): void;
}
