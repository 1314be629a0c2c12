// The part of `http/private` that the front of `autoThrottle` may import. Not public.
export { type Address as ɵAddress, AddressResolver as ɵAddressResolver } from './address-resolver';
export {
  ADMITTED as ɵADMITTED,
  BEFORE_SEND as ɵBEFORE_SEND,
  copyContext as ɵcopyContext,
  NOBODY_WAITS as ɵNOBODY_WAITS,
  optionsOf as ɵoptionsOf,
  peek as ɵpeek,
  REQUEST_OPTIONS as ɵREQUEST_OPTIONS,
  type RequestOptions as ɵHttpRequestOptions,
} from './context';
export { copyBody as ɵcopyBody } from './copy-body';
export {
  type AnswerHead as ɵAnswerHead,
  AUTO_ROUTES as ɵAUTO_ROUTES,
  type BacklogState as ɵBacklogState,
  type Call as ɵCall,
  DEFAULT_QUEUE as ɵDEFAULT_QUEUE,
  type Engine as ɵEngine,
  HAS_ROUTE as ɵHAS_ROUTE,
  READY_ENGINE as ɵREADY_ENGINE,
} from './engine';
export {
  checkRoute as ɵcheckRoute,
  createMatcher as ɵcreateMatcher,
  type Matcher as ɵMatcher,
} from './match';
export { responseBehind as ɵresponseBehind } from './response-behind';
export {
  checkHttpOptions as ɵcheckHttpOptions,
  mergeOptions as ɵmergeOptions,
  warnOfUnusedRouteOptions as ɵwarnOfUnusedRouteOptions,
} from './route';
export {
  hasTestingBackend as ɵhasTestingBackend,
  quietTeardown as ɵquietTeardown,
  showOriginalBody as ɵshowOriginalBody,
} from './testing-backend';
export { IS_HYDRATING as ɵIS_HYDRATING, isUrgent as ɵisUrgent } from './urgency';
export {
  type RedirectTest as ɵRedirectTest,
  watchRedirects as ɵwatchRedirects,
} from './watch-redirects';

// Public through the entry points that export them again.
export { xQueueContext, type XQueueRequestOptions } from './context';
export type { HttpRoute, HttpRouteOptions } from './route';
