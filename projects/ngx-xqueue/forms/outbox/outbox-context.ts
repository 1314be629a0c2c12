import type { ɵPageLifecycle } from 'ngx-xqueue/storage/private';
import type { OutboxSettings } from './options';
import type { Database } from './storage/database';
import type { EntryCache } from './storage/entry-cache';
import type { TabMessages } from './storage/tab-messages';

/** What the parts of one tab's outbox share. */
export interface OutboxContext {
  readonly settings: OutboxSettings;
  readonly database: Database;
  readonly cache: EntryCache;
  readonly tabs: TabMessages;
  readonly page: ɵPageLifecycle;
  /** The signed-in user. Reading it tracks no signal. */
  owner(): string | null;
  /** Calls a function of the app's in the injection context. */
  callApp<T>(callback: () => T): T;
}
