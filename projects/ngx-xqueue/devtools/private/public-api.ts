// The part of the devtools that loads with the app. Not public: these may change in any release.
export { adoptStyles as ɵadoptStyles } from './button/adopt-styles';
export type { Panel as ɵPanel } from './button/devtools-button';
export { type DevtoolsOptions, provideDevtools as ɵprovideDevtools } from './provide-devtools';
export type { Outcome as ɵOutcome, QueueRecord as ɵQueueRecord } from './recorder/queue-record';
export type {
  Recorder as ɵRecorder,
  UnmatchedRequest as ɵUnmatchedRequest,
} from './recorder/recorder';
export { drawTimeline as ɵdrawTimeline } from './timeline/draw-timeline';
export { type SpanState as ɵSpanState, TimelineRow as ɵTimelineRow } from './timeline/timeline-row';
