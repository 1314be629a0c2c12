import type { Task, TaskOptions } from 'ngx-xqueue/core';
import { ɵcheck, ɵrules } from 'ngx-xqueue/private';
import { xMap, type XMapOptions, xMapSettled } from './map';
import type { Items } from './types';

type Tasks = readonly Task[] | [] | Items<Task> | Readonly<Record<string, Task>>;

type Result<T, IsSettled> = T extends (options: TaskOptions) => infer R
  ? IsSettled extends true
    ? PromiseSettledResult<Awaited<R>>
    : Awaited<R>
  : never;

type Results<T, IsSettled> = T extends readonly unknown[]
  ? { -readonly [K in keyof T]: Result<T[K], IsSettled> }
  : T extends Items<infer Item>
    ? Result<Item, IsSettled>[]
    : { -readonly [K in keyof T]: Result<T[K], IsSettled> };

type AllOptions = Omit<XMapOptions, 'collect'>;

/** Runs a list or a record of tasks, and gives their results in the same shape. */
export function xAll<T extends Tasks>(tasks: T, options?: AllOptions): Promise<Results<T, false>> {
  return inShape(tasks, (list) => xMap(list, callTask, options)) as Promise<Results<T, false>>;
}

/** `xAll` that runs every task, and gives each one's outcome. */
export function xAllSettled<T extends Tasks>(
  tasks: T,
  options?: AllOptions,
): Promise<Results<T, true>> {
  return inShape(tasks, (list) => xMapSettled(list, callTask, options)) as Promise<
    Results<T, true>
  >;
}

export function callTask<R>(task: Task<R>, _: number, options: TaskOptions): R | PromiseLike<R> {
  return ɵcheck('task', task, ɵrules.function)(options);
}

async function inShape(
  tasks: Tasks,
  run: (list: Items<Task>) => Promise<unknown[]>,
): Promise<unknown> {
  ɵcheck('tasks', tasks, ɵrules.object);
  if (Symbol.iterator in tasks || Symbol.asyncIterator in tasks) return run(tasks as Items<Task>);
  const keys = Object.keys(tasks);
  const results = await run(Object.values(tasks));
  return Object.fromEntries(keys.map((key, i) => [key, results[i]]));
}
