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
export {
  apply as ɵapply,
  type Change as ɵChange,
  compose as ɵcompose,
  conflictsOf as ɵconflictsOf,
  fieldOf as ɵfieldOf,
  type Fields as ɵFields,
  follow as ɵfollow,
  isEmpty as ɵisEmpty,
  isFields as ɵisFields,
  isSameJson as ɵisSameJson,
  mapFields as ɵmapFields,
  overlay as ɵoverlay,
  type OwnTest as ɵOwnTest,
  pathsOf as ɵpathsOf,
  rebase as ɵrebase,
  yieldTo as ɵyieldTo,
} from './change';
export { toJson as ɵtoJson } from './json';
export type {
  Merge as ɵMerge,
  PendingEdit as ɵPendingEdit,
  ReadFailure as ɵReadFailure,
  RecordChannel as ɵRecordChannel,
  RecordEdit as ɵRecordEdit,
  RecordListener as ɵRecordListener,
  RecordNews as ɵRecordNews,
  RecordTerms as ɵRecordTerms,
  Snapshot as ɵSnapshot,
} from './record-channel';
