// Shared by the library's entry points. Not public: these may change in any release.
export { onAbort as ɵonAbort } from './abort';
export { backoff as ɵbackoff } from './backoff';
export { type Deadline as ɵDeadline, Deadlines as ɵDeadlines } from './deadlines';
export {
  type AttemptRef as ɵAttemptRef,
  isWaiting as ɵisWaiting,
  type JobRef as ɵJobRef,
  type JobState as ɵJobState,
} from './port/job-ref';
export type {
  Demand as ɵDemand,
  Limit as ɵLimit,
  LimitContext as ɵLimitContext,
} from './port/limit';
export type {
  CancelCount as ɵCancelCount,
  JobOptions as ɵJobOptions,
  OwnedJobs as ɵOwnedJobs,
  QueuePort as ɵQueuePort,
  QueueState as ɵQueueState,
} from './port/queue-port';
export type {
  QueueAdapter as ɵQueueAdapter,
  QueueWiring as ɵQueueWiring,
} from './port/queue-wiring';
export { queueLabel as ɵqueueLabel } from './queue-label';
export { precedes as ɵprecedes, Ranked as ɵRanked, RankedList as ɵRankedList } from './ranked-list';
export {
  allOf as ɵallOf,
  markExpected as ɵmarkExpected,
  muteIfExpected as ɵmuteIfExpected,
  noop as ɵnoop,
  rejectingThenable as ɵrejectingThenable,
  reportUncaught as ɵreportUncaught,
} from './reporting';
export { LONGEST_TIMEOUT as ɵLONGEST_TIMEOUT, systemClock as ɵsystemClock } from './system-clock';
export { check as ɵcheck, invalid as ɵinvalid } from './validation/check';
export { checkOption as ɵcheckOption, checkOptions as ɵcheckOptions } from './validation/options';
export { oneOf as ɵoneOf, type Rule as ɵRule, rules as ɵrules } from './validation/rules';
