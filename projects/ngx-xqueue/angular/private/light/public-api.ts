// The part of `angular/private` that the front of `autoThrottle` may import. Not public.
export { APP_QUEUES as ɵAPP_QUEUES, type AppQueue as ɵAppQueue } from './app-queues';
export { injectClock as ɵinjectClock } from './inject-clock';
export {
  type Monitor as ɵMonitor,
  MONITOR as ɵMONITOR,
  type RequestTrack as ɵRequestTrack,
  type TrackedCall as ɵTrackedCall,
} from './monitor';
export { QUEUE_DEFAULTS as ɵQUEUE_DEFAULTS } from './queue-defaults';
export { QUEUE_OVERRIDES as ɵQUEUE_OVERRIDES } from './queue-overrides';
export { currentZone as ɵcurrentZone, runIn as ɵrunIn, type ZoneLike as ɵZoneLike } from './zone';
