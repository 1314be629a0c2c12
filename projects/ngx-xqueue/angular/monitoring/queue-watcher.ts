import { type DestroyRef, InjectionToken } from '@angular/core';
import type { XQueue } from '../../queue/queue';

/** Learns of the app's queues, its outbox and its unqueued requests. Only the devtools provide one. */
export interface QueueWatcher {
  /** An injected queue or a partition was made. A partition may be destroyed before its owner. */
  queueCreated(queue: XQueue, owner: DestroyRef): void;
  /** The interceptor let a request through, since it matched no route. */
  requestUnmatched(method: string, url: string): void;
  /** The outbox was made, in a browser. */
  outboxCreated(outbox: WatchedOutbox): void;
}

/** The members of `XOutbox` that a watcher uses. */
export interface WatchedOutbox {
  entries(): readonly WatchedOutboxEntry[];
  error(): unknown;
  retry(id: string): Promise<boolean>;
  discard(id: string): Promise<boolean>;
  resume(): void;
}

/** The fields of `OutboxEntry` that a watcher uses. */
export interface WatchedOutboxEntry {
  readonly id: string;
  readonly state:
    'waiting' | 'sending' | 'unauthorized' | 'parked' | 'conflict' | 'unconfirmed' | 'unreadable';
  readonly lane?: string;
  readonly method?: string;
  readonly url?: string;
  readonly createdAt?: number;
  readonly error?: { readonly status: number };
}

/** Inject it as optional: an app without the devtools has none, and on the server it is `null`. */
export const QUEUE_WATCHER = new InjectionToken<QueueWatcher | null>('ngx-xqueue watcher');
