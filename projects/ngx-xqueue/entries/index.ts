export type {
  AttemptEvent,
  HoldEvent,
  ObservedEvent,
  OutboxEvent,
} from '../angular/monitoring/events';
export { withObserver } from '../angular/monitoring/with-observer';
export { withOwner } from '../angular/owner/with-owner';
export type { Injected } from '../angular/providers/injected';
export { provideXQueue } from '../angular/providers/provide-x-queue';
export { withDefaults } from '../angular/providers/with-defaults';
export { withQueue } from '../angular/providers/with-queue';
export type { XQueueFeature } from '../angular/providers/x-queue-feature';
export { injectQueue, type InjectQueueOptions } from '../angular/queues/inject-queue';
export { type QueueEvent, XQueueRef, type XTask } from '../angular/queues/queue-ref';
export { queued } from '../angular/queues/queued';
export { XCancelableService } from '../angular/services/cancelable-service';
export {
  type PriorityAddOptions,
  type PriorityLevel,
  XPriorityQueueService,
} from '../angular/services/priority-queue-service';
export { XQueueService } from '../angular/services/queue-service';
export { XSequentialQueueService } from '../angular/services/sequential-queue-service';
export { XTimeoutService } from '../angular/services/timeout-service';
export {
  type CancelableExecutor,
  type OnCancelWithProperties,
  XCancelable,
} from '../promises/cancelable';
export {
  type CustomTimers,
  xTimeout,
  type XTimeoutOptions,
  type XTimeoutPromise,
} from '../promises/timeout';
export type { QueueStore } from '../queue/limits/queue-store';
export type { RateLimit } from '../queue/limits/rate-limit';
export { XPriorityQueue } from '../queue/ordering/priority-queue';
export type { Queue, QueueClass, RunFunction } from '../queue/ordering/queue-class';
export { XQueue } from '../queue/queue';
export type { QueueEvents } from '../queue/queue-events';
export type { QueueLike } from '../queue/queue-like';
export type { LaneLimits, Options, QueueConfiguration, Reserve } from '../queue/queue-options';
export type {
  InspectedTask,
  QueueCounts,
  QueueStats,
  TaskSnapshot,
  WaitReason,
} from '../queue/queue-state';
export {
  type SequentialAddOptions,
  type SequentialQueueStats,
  XSimpleSequentialQueue,
} from '../queue/sequential-queue';
export type {
  PriorityQueueOptions,
  QueueAddOptions,
  RetryOptions,
  Task,
  TaskDefaults,
  TaskOptions,
} from '../queue/task/task';
export { applyStoreRequest } from '../stores/apply-store-request';
export { createStore } from '../stores/create-store';
export { memoryStore } from '../stores/memory-store';
export type { StoreAnswer, StoreBackend, StoreCorrection, StoreRequest } from '../stores/store';
export { injectTasks, type InjectTasksOptions } from '../tasks/inject-tasks';
export type { TaskCounts, TaskList, TaskListAddOptions, TaskTotals } from '../tasks/task-list';
export type { TaskRef, TaskStatus } from '../tasks/task-ref';
export type { TaskResult, TaskWorker, TaskWorkerOptions } from '../tasks/task-worker';
export type { Clock } from '../util/clock';
export {
  AbortError,
  CancelError,
  ExpiredError,
  QueueFullError,
  TimeoutError,
} from '../util/errors';
export { BUILD_TIME, PACKAGE_INFO, VERSION } from '../util/version';
