export { withOwner } from '../angular/owner/with-owner';
export { provideXQueue } from '../angular/providers/provide-x-queue';
export { autosave, type Autosave, type AutosaveOptions } from '../forms/autosave/autosave';
export { type EditedOptions, injectEdited } from '../forms/edited/inject-edited';
export type { FieldErrorReader, FieldMessages } from '../forms/field-errors/field-errors';
export { XOutbox } from '../forms/outbox/outbox';
export type {
  OutboxChanges,
  OutboxDelivery,
  OutboxEntry,
  OutboxFailure,
  OutboxOptions,
  OutboxReceipt,
  OutboxRequest,
  OutboxVerdict,
  SubmissionDestination,
} from '../forms/outbox/types';
export { withOutbox } from '../forms/outbox/with-outbox';
export { injectRecord } from '../forms/record/inject-record';
export type {
  RecordConflict,
  RecordError,
  RecordOptions,
  RecordRef,
  RecordStatus,
} from '../forms/record/record';
export { injectSubmission } from '../forms/submission/inject-submission';
export type {
  Submission,
  SubmissionAction,
  SubmissionOptions,
  SubmissionOutcome,
  SubmissionStatus,
} from '../forms/submission/submission';
export {
  unsavedWorkGuard,
  type UnsavedWorkGuardOptions,
} from '../forms/unsaved-work/unsaved-work-guard';
export { withUnloadWarning } from '../forms/unsaved-work/with-unload-warning';
export { localId } from '../forms/values/local-id';
export type { AutosaveSource } from '../forms/watching/sources/autosave-source';
