export type { Clock } from './clock';
export { AbortError, CancelError, ExpiredError, QueueFullError, TimeoutError } from './errors';
export type { RateLimit } from './limits/rate-limit';
export { XPriorityQueue } from './ordering/priority-queue';
export type { Queue, QueueClass, RunFunction } from './ordering/queue-class';
export { XCancelable } from './promises/cancelable';
export type { CancelableExecutor, OnCancelWithProperties } from './promises/cancelable';
export { xTimeout } from './promises/timeout';
export type { CustomTimers, XTimeoutOptions, XTimeoutPromise } from './promises/timeout';
export { XQueue } from './queue/queue';
export type { QueueEvents } from './queue/queue-events';
export type { QueueLike } from './queue/queue-like';
export type { LaneLimits, Options, QueueConfiguration, Reserve } from './queue/queue-options';
export type {
  InspectedTask,
  QueueCounts,
  QueueStats,
  TaskSnapshot,
  WaitReason,
} from './queue/queue-state';
export { XSimpleSequentialQueue } from './queue/sequential-queue';
export type { SequentialAddOptions, SequentialQueueStats } from './queue/sequential-queue';
export { applyStoreRequest } from './store/apply-store-request';
export { createStore } from './store/create-store';
export { memoryStore } from './store/memory-store';
export type {
  QueueStore,
  StoreAnswer,
  StoreBackend,
  StoreCorrection,
  StoreRequest,
} from './store/store';
export type {
  PriorityQueueOptions,
  QueueAddOptions,
  RetryOptions,
  Task,
  TaskDefaults,
  TaskOptions,
} from './task/task';
export { BUILD_TIME, PACKAGE_INFO, VERSION } from './version';
