export * from 'ngx-xqueue/core';
export { XCancelableService } from './cancelable-service';
export { injectQueue, type InjectQueueOptions } from './inject-queue';
export {
  type PriorityAddOptions,
  type PriorityLevel,
  XPriorityQueueService,
} from './priority-queue-service';
export { provideXQueue, withDefaults, withQueue, type XQueueFeature } from './provide-x-queue';
export type { QueueEvent, XQueueRef, XTask } from './queue-ref';
export { XQueueService } from './queue-service';
export { queued } from './queued';
export { XSequentialQueueService } from './sequential-queue-service';
export { XTimeoutService } from './timeout-service';
export * from './private-api';
