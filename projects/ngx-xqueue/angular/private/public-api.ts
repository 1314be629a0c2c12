// Shared by the library's Angular entry points. Not public: these may change in any release.
export * from 'ngx-xqueue/angular/private/light';
export { Connectivity as ɵConnectivity } from './connectivity';
export { injectAppQueues as ɵinjectAppQueues } from './inject-app-queues';
export { lastValue as ɵlastValue } from './last-value';
export { listen as ɵlisten } from './listen';
export { QueueBinding as ɵQueueBinding } from './queue-binding';
export {
  QUEUE_DEFINITIONS as ɵQUEUE_DEFINITIONS,
  QUEUE_REGISTRY as ɵQUEUE_REGISTRY,
  QueueRegistry as ɵQueueRegistry,
} from './queue-registry';
export {
  QUEUE_WATCHER as ɵQUEUE_WATCHER,
  type QueueWatcher as ɵQueueWatcher,
  type WatchedOutbox as ɵWatchedOutbox,
  type WatchedOutboxEntry as ɵWatchedOutboxEntry,
} from './queue-watcher';
export { resolveInjected as ɵresolveInjected } from './resolve-injected';
export { runObservable as ɵrunObservable } from './run-observable';
export {
  OUTBOX_LISTENERS as ɵOUTBOX_LISTENERS,
  type OutboxNews as ɵOutboxNews,
} from './outbox-news';
export {
  trackUnsavedWork as ɵtrackUnsavedWork,
  UNSAVED_WORK as ɵUNSAVED_WORK,
} from './unsaved-work';
export * from './monitoring';
