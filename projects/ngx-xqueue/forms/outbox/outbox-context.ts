import type { Owner } from '../../angular/owner/owner';
import type { Page } from '../../browser/page';
import type { AppCallbacks } from './app-callbacks';
import type { OutboxSettings } from './options';
import type { RecordBoard } from './records/record-board';
import type { OutboxSandbox } from './sandbox';
import type { Database } from './storage/database';
import type { EntryCache } from './storage/entry-cache';
import type { EntryHolders } from './storage/entry-holders';
import type { SentMarks } from './storage/sent-marks';
import type { ServerIds } from './storage/server-ids';
import type { TabMessages } from './storage/tab-messages';

/** What the parts of one tab's outbox share. */
export interface OutboxContext {
  readonly settings: OutboxSettings;
  readonly database: Database;
  readonly marks: SentMarks;
  readonly ids: ServerIds;
  readonly cache: EntryCache;
  readonly holders: EntryHolders;
  readonly records: RecordBoard;
  readonly tabs: TabMessages;
  readonly page: Page;
  readonly owner: Owner;
  readonly app: AppCallbacks;
  readonly sandbox: OutboxSandbox | null;
}
