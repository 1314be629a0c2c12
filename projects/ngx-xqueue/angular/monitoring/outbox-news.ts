import { InjectionToken } from '@angular/core';
import type { WatchedOutboxEntry } from './queue-watcher';

/** How this tab's attempts to deliver an entry have ended. */
export interface OutboxNews {
  readonly outcome: 'delivered' | 'parked' | 'conflict' | 'unconfirmed';
  readonly entry: WatchedOutboxEntry;
  /** The HTTP status, or 0 if no server answered. */
  readonly status: number;
}

/** Provide it with `multi`, and inject it as optional. A listener must not throw. */
export const OUTBOX_LISTENERS = new InjectionToken<readonly ((news: OutboxNews) => void)[]>(
  'ngx-xqueue outbox listeners',
);
