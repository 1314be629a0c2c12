export { injectTasks, type InjectTasksOptions } from './inject-tasks';
export type { TaskCounts, TaskList, TaskListAddOptions, TaskTotals } from './task-list';
export type { TaskRef, TaskStatus } from './task-ref';
export type { TaskResult, TaskWorker, TaskWorkerOptions } from './task-worker';
