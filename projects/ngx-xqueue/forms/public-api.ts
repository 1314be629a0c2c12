// The outbox is an entry point of its own, so that bundlers can leave all of it out of an app without it.
export * from 'ngx-xqueue/forms/outbox';
export { type Autosave, autosave, type AutosaveOptions } from './autosave/autosave';
export type { AutosaveSource } from './autosave/sources/autosave-source';
export { injectRecord } from './record/inject-record';
export type {
  RecordConflict,
  RecordError,
  RecordOptions,
  RecordRef,
  RecordStatus,
} from './record/record';
export { injectSubmission } from './submission/inject-submission';
export type {
  Submission,
  SubmissionAction,
  SubmissionOptions,
  SubmissionOutcome,
  SubmissionStatus,
} from './submission/submission';
export { unsavedWorkGuard, type UnsavedWorkGuardOptions } from './unsaved-work/unsaved-work-guard';
export { withUnloadWarning } from './unsaved-work/with-unload-warning';
export { withOwner } from './with-owner';
