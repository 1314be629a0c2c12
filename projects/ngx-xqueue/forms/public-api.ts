// The outbox is an entry point of its own, so that an app without it also goes without `idb`.
export * from 'ngx-xqueue/forms/outbox';
export { type Autosave, autosave, type AutosaveOptions } from './autosave';
export type { AutosaveSource } from './autosave-source';
export { injectSubmission } from './inject-submission';
export type {
  Submission,
  SubmissionAction,
  SubmissionOptions,
  SubmissionOutcome,
  SubmissionStatus,
} from './submission';
export { unsavedWorkGuard, type UnsavedWorkGuardOptions } from './unsaved-work-guard';
export { withUnloadWarning } from './with-unload-warning';
