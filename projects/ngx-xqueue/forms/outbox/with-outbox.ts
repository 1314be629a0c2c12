import { inject, provideEnvironmentInitializer } from '@angular/core';
import { Owner, OWNER_SCOPE } from '../../angular/owner/owner';
import { createPage, PAGE } from '../../angular/page-token';
import type { Injected } from '../../angular/providers/injected';
import { resolveInjected } from '../../angular/providers/resolve-injected';
import type { XQueueFeature } from '../../angular/providers/x-queue-feature';
import { BROWSER_OUTBOX, createBrowserOutbox } from './browser-outbox-token';
import { OUTBOX_SETTINGS, type OutboxSettings, toSettings } from './options';
import { XOutbox } from './outbox';
import type { OutboxOptions } from './types';

/**
 * A feature of `provideXQueue` that sets up `XOutbox`, which resumes sending its stored entries
 * when the app starts. The start fails for a bad option, and without `withOwner`.
 *
 * @example
 * const providers = [provideXQueue(withOwner(() => null), withOutbox({ maxEntries: 500 }))];
 */
export function withOutbox(options: Injected<OutboxOptions> = {}): XQueueFeature {
  const useFactory = (): OutboxSettings => toSettings(resolveInjected(options));
  return {
    ɵproviders: [
      { provide: OUTBOX_SETTINGS, multi: true, useFactory },
      { provide: OWNER_SCOPE, useFactory: () => inject(OUTBOX_SETTINGS)[0].name },
      Owner,
      { provide: PAGE, useFactory: createPage },
      { provide: BROWSER_OUTBOX, useFactory: createBrowserOutbox },
      XOutbox,
      provideEnvironmentInitializer(() => inject(XOutbox)),
    ],
  };
}
