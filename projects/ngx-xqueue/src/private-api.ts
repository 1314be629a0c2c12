// Shared with the library's other entry points. Not public: these may change in any release.
export { injectClock as ɵinjectClock, TEST_SETTINGS as ɵTEST_SETTINGS } from './environment';
export { lastValue as ɵlastValue } from './last-value';
export { QueueHost as ɵQueueHost } from './queue-host';
export {
  type Injected as ɵInjected,
  QUEUE_REGISTRY as ɵQUEUE_REGISTRY,
  resolveInjected as ɵresolveInjected,
} from './registry';
export { admit as ɵadmit } from './queued';
export { listen as ɵlisten } from './listen';
