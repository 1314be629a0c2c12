// Shared with the library's other entry points. Not public: these may change in any release.
export { onAbort as ɵonAbort } from './abort';
export {
  check as ɵcheck,
  checkOptions as ɵcheckOptions,
  invalid as ɵinvalid,
  oneOf as ɵoneOf,
  type Rule as ɵRule,
  rules as ɵrules,
} from './check';
export { systemClock as ɵsystemClock } from './clock';
export { createJob as ɵcreateJob, isWaiting as ɵisWaiting, type Job as ɵJob } from './job';
export type { Limit as ɵLimit } from './limit';
export {
  expected as ɵexpected,
  failure as ɵfailure,
  noop as ɵnoop,
  reportUncaught as ɵreportUncaught,
} from './reporting';
export { backoff as ɵbackoff } from './retry';
export type { Host as ɵHost } from './host';
export type { Scheduler as ɵScheduler } from './scheduler';
export { submit as ɵsubmit } from './queue-like';
