import {
  QUEUE_ONLY_NAMES,
  TASK_DEFAULT_NAMES,
  TASK_ONLY_NAMES,
} from '../util/options/option-names';
import { warnOfUnusedOptions } from '../util/options/warn-of-unused-options';
import { warnOnce } from '../util/warn-once';
import { hasOwnOrder } from './ordering/queue-class';
import type { QueueWiring } from './port/queue-wiring';
import { queueLabel } from './queue-label';
import type { QueueConfiguration } from './queue-options';
import type { QueueAddOptions } from './task/task';

declare const process: { env: { NODE_ENV?: string } };

type Configuration = QueueConfiguration<unknown> & QueueWiring;

/**
 * Warns of the options that do nothing: those of `task` if it is given, or else the queue's.
 * Outside Angular, `NODE_ENV` tells production apart. Bundlers replace it in place, and then drop
 * the warnings, only if it is written out like this.
 */
export function warnOfOptions(queue: Configuration, task?: QueueAddOptions): void {
  try {
    if (process.env.NODE_ENV !== 'production') warn(queue, task);
  } catch {
    warn(queue, task);
  }
}

function warn(queue: Configuration, task: QueueAddOptions | undefined): void {
  if (task) warnOfTaskOptions(task, queue);
  else warnOfQueueOptions(queue);
}

function warnOfQueueOptions(options: Configuration): void {
  const { interval, intervalCap, carryoverConcurrencyCount, perLane, queueClass } = options;
  // The partitions of a queue are named after it, and share its one warning.
  const where = queueLabel(options.name?.split(':')[0]);
  const warnIf = (isUnused: unknown, name: string, remedy: string): void => {
    if (isUnused) warnOnce(`the option "${name}" has no effect in ${where}. ${remedy}`);
  };
  const hasCap = intervalCap !== undefined;
  warnOfUnusedOptions(options, [...QUEUE_ONLY_NAMES, ...TASK_DEFAULT_NAMES], where);
  warnIf(interval && !hasCap, 'interval', 'Set "intervalCap" too, or use "rateLimit".');
  warnIf(interval === 0 && intervalCap! < Infinity, 'intervalCap', 'Set "interval" above 0.');
  warnIf(carryoverConcurrencyCount && !hasCap, 'carryoverConcurrencyCount', 'Set "intervalCap".');
  warnIf(options.onStoreError && !options.store, 'onStoreError', 'Set "store" too.');
  warnIf(perLane && hasOwnOrder(queueClass), 'perLane', 'A "queueClass" keeps lanes itself.');
  warnIf(
    'carryoverIntervalCount' in options,
    'carryoverIntervalCount',
    'Its name here is "carryoverConcurrencyCount".',
  );
  warnIf('strict' in options, 'strict', 'Leave it out: "intervalCap" is a sliding window anyway.');
}

function warnOfTaskOptions(options: QueueAddOptions, queue: Configuration): void {
  // A custom class may read any option.
  if (hasOwnOrder(queue.queueClass)) return;
  const where = `a task of ${queueLabel(queue.name)}`;
  warnOfUnusedOptions(options, [...TASK_ONLY_NAMES, ...TASK_DEFAULT_NAMES], where);
  if (!queue.isStrictlySequential) return;
  for (const name of ['priority', 'lane'] as const) {
    if (options[name])
      warnOnce(`the option "${name}" has no effect in ${where}, which keeps the order of adding.`);
  }
}
