// The part of `throttle/private` that the front of `autoThrottle` may import. Not public.
export {
  BulkDetector as ɵBulkDetector,
  type Company as ɵCompany,
  FIRST_WIDTH as ɵFIRST_WIDTH,
  type Group as ɵGroup,
} from './bulk-detector';
export { copyMutableBody as ɵcopyMutableBody } from './copy-body';
export { endpointName as ɵendpointName } from './endpoint-name';
export {
  isRead as ɵisRead,
  isSafeToRepeat as ɵisSafeToRepeat,
  isTransient as ɵisTransient,
  type RequestHead as ɵRequestHead,
  RETRIES as ɵRETRIES,
} from './retry-policy';
export {
  checkThrottleOptions as ɵcheckThrottleOptions,
  type RequestOptions as ɵRequestOptions,
  warnOfUnusedThrottleOptions as ɵwarnOfUnusedThrottleOptions,
} from './throttle-options';
export { warnOfLongWaits as ɵwarnOfLongWaits } from './warn-of-long-waits';
export { accountOf as ɵaccountOf } from './account';

// Public through the entry points that export them again.
export type { Quota } from './quota';
export type { HttpRetryOptions, ThrottleOptions } from './throttle-options';
