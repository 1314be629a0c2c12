// What an answer means, for the throttle, autosave and the outbox. Not public.
export * from 'ngx-xqueue/answers/private/light';
export {
  type ErrorHeaders as ɵErrorHeaders,
  readErrorHeaders as ɵreadErrorHeaders,
} from './error-headers';
export { forbidsRetry as ɵforbidsRetry } from './forbids-retry';
export {
  createHeaderReader as ɵcreateHeaderReader,
  type HeaderReader as ɵHeaderReader,
} from './header-reader';
export {
  isSaneWait as ɵisSaneWait,
  parseDate as ɵparseDate,
  parseNumber as ɵparseNumber,
  parseWait as ɵparseWait,
  splitRepeats as ɵsplitRepeats,
  type Wait as ɵWait,
} from './parse-time';
export { readRetryAfter as ɵreadRetryAfter } from './retry-after';
