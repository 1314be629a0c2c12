// What a task list and the throttle tell each other of a worker's requests. Neither imports the other.
import type { Observable, Subscriber } from 'rxjs';

/** Makes a request. It calls `onWait` when that begins or ends to wait in the throttle. */
export type LinkedRequest<T> = (onWait: (isWaiting: boolean) => void) => Observable<T>;

/** One attempt of a task, as its requests see it. */
export interface TaskLink {
  /** Counts a request, and gives the list's batch for those of its `kind`. */
  joinBatch(kind: number): { size: number; ticks: number };
  /** Subscribes to the request. One that waits is withdrawn in a pause, and made again after it. */
  follow<T>(request: LinkedRequest<T>, subscriber: Subscriber<T>): void;
}

let current: TaskLink | undefined;

export function currentTask(): TaskLink | undefined {
  return current;
}

/** The requests that `run` subscribes to are those of this task. */
export function runAsTask<T>(task: TaskLink | undefined, run: () => T): T {
  const outer = current;
  current = task;
  try {
    return run();
  } finally {
    current = outer;
  }
}
