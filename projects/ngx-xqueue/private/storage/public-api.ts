// Shared by the outbox and the tab store. Not public: these may change in any release.
export { PageLifecycle as ɵPageLifecycle } from './page-lifecycle';
export {
  StorageConnection as ɵStorageConnection,
  type StorageOptions as ɵStorageOptions,
} from './storage-connection';
export {
  resultOf as ɵresultOf,
  type TransactionKind as ɵTransactionKind,
  type TransactionWork as ɵTransactionWork,
} from './transaction';
