// The part of `private/http` that the front of `autoThrottle` may import. Not public.
export { type Address as ɵAddress, AddressResolver as ɵAddressResolver } from './address-resolver';
export {
  ADMITTED as ɵADMITTED,
  copyContext as ɵcopyContext,
  peek as ɵpeek,
  REQUEST_OPTIONS as ɵREQUEST_OPTIONS,
} from './context';
export { copyBody as ɵcopyBody } from './copy-body';
export {
  checkRoute as ɵcheckRoute,
  createMatcher as ɵcreateMatcher,
  type Matcher as ɵMatcher,
} from './match';
export { checkHttpOptions as ɵcheckHttpOptions, mergeOptions as ɵmergeOptions } from './route';

// Public through the entry points that export them again.
export { xQueueContext, type XQueueRequestOptions } from './context';
export type { HttpRoute, HttpRouteOptions } from './route';
