import { InjectionToken } from '@angular/core';
import type { Connection } from './storage/database';

/** What stands in for the browser in an app's own specs. Its outbox has no other tabs, and sends no HEAD. */
export interface OutboxSandbox {
  /** Begins each key that the outbox writes to `localStorage`. */
  readonly name: string;
  readonly connection: Connection;
  /** Keeps the app unstable until what follows from the call of the result has run. */
  beginWork(): () => void;
}

/** Inject it as optional: only `provideXQueueTesting` provides it. */
export const OUTBOX_SANDBOX = new InjectionToken<OutboxSandbox>('ngx-xqueue outbox sandbox');
