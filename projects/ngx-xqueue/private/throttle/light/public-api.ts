// The part of `private/throttle` that the front of `autoThrottle` may import. Not public.
export { copyMutableBody as ɵcopyMutableBody } from './copy-body';
export {
  isSafeToRepeat as ɵisSafeToRepeat,
  isTransient as ɵisTransient,
  type RequestHead as ɵRequestHead,
  RETRIES as ɵRETRIES,
} from './retry-policy';
export {
  checkThrottleOptions as ɵcheckThrottleOptions,
  warnOfUnusedThrottleOptions as ɵwarnOfUnusedThrottleOptions,
} from './throttle-options';

// Public through the entry points that export them again.
export type { Quota } from './quota';
export type { HttpRetryOptions, ThrottleOptions } from './throttle-options';
