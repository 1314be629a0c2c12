export {
  AbortError,
  BUILD_TIME,
  CancelError,
  ExpiredError,
  PACKAGE_INFO,
  QueueFullError,
  TimeoutError,
  VERSION,
  XCancelable,
  XPriorityQueue,
  XQueue,
  XSimpleSequentialQueue,
  applyStoreRequest,
  createStore,
  memoryStore,
  xTimeout,
} from 'ngx-xqueue/core';
export type {
  CancelableExecutor,
  Clock,
  CustomTimers,
  InspectedTask,
  LaneLimits,
  OnCancelWithProperties,
  Options,
  PriorityQueueOptions,
  Queue,
  QueueAddOptions,
  QueueClass,
  QueueConfiguration,
  QueueCounts,
  QueueEvents,
  QueueLike,
  QueueStats,
  QueueStore,
  RateLimit,
  Reserve,
  RetryOptions,
  RunFunction,
  SequentialAddOptions,
  SequentialQueueStats,
  StoreAnswer,
  StoreBackend,
  StoreCorrection,
  StoreRequest,
  Task,
  TaskDefaults,
  TaskOptions,
  TaskSnapshot,
  WaitReason,
  XTimeoutOptions,
  XTimeoutPromise,
} from 'ngx-xqueue/core';
export { XCancelableService } from './services/cancelable-service';
export { injectQueue, type InjectQueueOptions } from './queues/inject-queue';
export {
  type PriorityAddOptions,
  type PriorityLevel,
  XPriorityQueueService,
} from './services/priority-queue-service';
export { provideXQueue } from './providers/provide-x-queue';
export { withDefaults } from './providers/with-defaults';
export { withQueue } from './providers/with-queue';
export type { XQueueFeature } from './providers/x-queue-feature';
export type { QueueEvent, XQueueRef, XTask } from './queues/queue-ref';
export { XQueueService } from './services/queue-service';
export { queued } from './queues/queued';
export { XSequentialQueueService } from './services/sequential-queue-service';
export { XTimeoutService } from './services/timeout-service';
export type { Injected } from './providers/injected';
export * from './tasks/index';
export { withObserver } from './providers/with-observer';
export type {
  AttemptEvent,
  HoldEvent,
  ObservedEvent,
  OutboxEvent,
} from 'ngx-xqueue/angular/private';
