import type { ObservableLike } from '../../promises/last-value';
import type { Task, TaskOptions, TaskReturn } from '../../queue/task/task';
import { check } from '../../util/options/check';
import { rules } from '../../util/options/rules';
import type { Items } from './items';
import { mapItems, type XMapOptions } from './map';

type Tasks = readonly Task[] | [] | Items<Task> | Readonly<Record<string, Task>>;

type Settles<R> = R extends ObservableLike<infer Last> ? Last : Awaited<R>;

type Result<T, IsSettled> = T extends (options: TaskOptions) => infer R
  ? IsSettled extends true
    ? PromiseSettledResult<Settles<R>>
    : Settles<R>
  : never;

type Results<T, IsSettled> = T extends readonly unknown[]
  ? { -readonly [K in keyof T]: Result<T[K], IsSettled> }
  : T extends Items<infer Item>
    ? Result<Item, IsSettled>[]
    : { -readonly [K in keyof T]: Result<T[K], IsSettled> };

type AllOptions = Omit<XMapOptions, 'collect'>;

/**
 * Runs a list or a record of tasks through a queue, and resolves their results in the same shape.
 * It fails as `xMap` does: the first failure aborts the rest, and rejects.
 *
 * @example
 * const { user, news } = await xAll({ user: () => fetch('/user'), news: () => fetch('/news') });
 */
export function xAll<T extends Tasks>(tasks: T, options?: AllOptions): Promise<Results<T, false>> {
  return runKeepingShape('xAll', tasks, options) as Promise<Results<T, false>>;
}

/** `xAll` that goes on after a failure, and resolves each outcome as `Promise.allSettled` does. */
export function xAllSettled<T extends Tasks>(
  tasks: T,
  options?: AllOptions,
): Promise<Results<T, true>> {
  return runKeepingShape('xAllSettled', tasks, options) as Promise<Results<T, true>>;
}

/** The mapper for items that are tasks themselves. */
export function callItem<R>(task: Task<R>, _: number, options: TaskOptions): TaskReturn<R> {
  return check('task', task, rules.function)(options);
}

/** Runs the tasks as a list, and gives a record's results their keys back. */
async function runKeepingShape(
  runner: 'xAll' | 'xAllSettled',
  tasks: Tasks,
  options: AllOptions | undefined,
): Promise<unknown> {
  const run = (list: Items<Task>): Promise<unknown> => mapItems(runner, list, callItem, options);
  check('tasks', tasks, rules.object);
  if (Symbol.iterator in tasks || Symbol.asyncIterator in tasks) return run(tasks as Items<Task>);
  const keys = Object.keys(tasks);
  const results = (await run(Object.values(tasks))) as unknown[];
  return Object.fromEntries(keys.map((key, i) => [key, results[i]]));
}
