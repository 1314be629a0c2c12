// Shared by forms and the outbox. Not public: these may change in any release.
export type {
  Destination as ɵDestination,
  Durability as ɵDurability,
  Write as ɵWrite,
} from './destination';
export { OutboxCalls as ɵOutboxCalls } from './outbox-calls';
export {
  type Author as ɵAuthor,
  Owner as ɵOwner,
  type OwnerId as ɵOwnerId,
  provideOwner as ɵprovideOwner,
} from './owner';
export { Page as ɵPage } from './page';
