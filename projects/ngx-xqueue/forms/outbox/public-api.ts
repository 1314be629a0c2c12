export { XOutbox } from './outbox';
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
} from './types';
export { withOutbox } from './with-outbox';
