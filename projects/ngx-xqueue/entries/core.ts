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
export type { Clock } from '../util/clock';
export {
  AbortError,
  CancelError,
  ExpiredError,
  QueueFullError,
  TimeoutError,
} from '../util/errors';
export { BUILD_TIME, PACKAGE_INFO, VERSION } from '../util/version';
