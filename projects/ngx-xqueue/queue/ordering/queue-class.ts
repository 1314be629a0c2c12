import type { QueueAddOptions } from '../task/task';

/** Stands for one task in a custom queue, which stores it and hands it back. */
export type RunFunction = () => unknown;

/** Decides the order of waiting tasks. Implement it for the `queueClass` option. */
export interface Queue<AddOptions = QueueAddOptions> {
  /** How many functions it holds. */
  readonly size: number;
  /** Stores a function. `options` are those that the task was added with. */
  enqueue(run: RunFunction, options?: Partial<AddOptions>): void;
  /** Removes and returns the function whose turn it is, or `undefined` if there is none. */
  dequeue(): RunFunction | undefined;
  /** Called by `XQueue.setPriority` for a task that it still holds. */
  setPriority?(id: string, priority: number): void;
}

/** A class for the `queueClass` option. Its constructor is called with no arguments. */
export type QueueClass<QueueType = Queue> = new () => QueueType;

/** Whether this is a class of the user's, and not the built-in order. */
export function hasOwnOrder(
  queueClass: (QueueClass<unknown> & { ɵbuiltIn?: boolean }) | undefined,
): boolean {
  return !!queueClass && !queueClass.ɵbuiltIn;
}
