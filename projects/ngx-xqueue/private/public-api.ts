// Shared by the library's entry points. Not public: these may change in any release.
export * from 'ngx-xqueue/private/light';
export { onAbort as ɵonAbort } from './abort';
export {
  type AsyncContext as ɵAsyncContext,
  captureAsyncContext as ɵcaptureAsyncContext,
  findAsyncContextClass as ɵfindAsyncContextClass,
} from './async-context';
export { backoff as ɵbackoff } from './backoff';
export { type Deadline as ɵDeadline, Deadlines as ɵDeadlines } from './deadlines';
export { isThenable as ɵisThenable } from './is-thenable';
export {
  type AttemptRef as ɵAttemptRef,
  type Ending as ɵEnding,
  isWaiting as ɵisWaiting,
  type JobOptions as ɵJobOptions,
  type JobRef as ɵJobRef,
  type JobState as ɵJobState,
  type WaitReason as ɵWaitReason,
} from './port/job-ref';
export type {
  JobTrack as ɵJobTrack,
  RequestRole as ɵRequestRole,
  TrackedAnswer as ɵTrackedAnswer,
} from './port/job-track';
export type {
  Demand as ɵDemand,
  Limit as ɵLimit,
  LimitContext as ɵLimitContext,
} from './port/limit';
export type {
  CancelCount as ɵCancelCount,
  Forecast as ɵForecast,
  JobObserver as ɵJobObserver,
  Outlook as ɵOutlook,
  OwnedJobs as ɵOwnedJobs,
  QueuePort as ɵQueuePort,
  QueueState as ɵQueueState,
} from './port/queue-port';
export type {
  HoldSubject as ɵHoldSubject,
  QueueTracker as ɵQueueTracker,
} from './port/queue-tracker';
export type {
  QueueAdapter as ɵQueueAdapter,
  QueueWiring as ɵQueueWiring,
} from './port/queue-wiring';
export { EPSILON as ɵEPSILON, unreserved as ɵunreserved } from './port/unreserved';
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
export { checkOption as ɵcheckOption, checkOptions as ɵcheckOptions } from './validation/options';
