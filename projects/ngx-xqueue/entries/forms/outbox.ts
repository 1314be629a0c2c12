export { XOutbox } from '../../forms/outbox/outbox';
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
} from '../../forms/outbox/types';
export { withOutbox } from '../../forms/outbox/with-outbox';
