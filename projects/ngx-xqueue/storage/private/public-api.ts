// Shared by the outbox and the tab store. Not public: these may change in any release.
export { PageLifecycle as ɵPageLifecycle } from './page-lifecycle';
export {
  StorageConnection as ɵStorageConnection,
  type StorageOptions as ɵStorageOptions,
} from './storage-connection';
export {
  after as ɵafter,
  confirmWrites as ɵconfirmWrites,
  resultOf as ɵresultOf,
  type Step as ɵStep,
  type TransactionKind as ɵTransactionKind,
} from './transaction';
