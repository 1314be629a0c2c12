import { inject, provideEnvironmentInitializer } from '@angular/core';
import type { Injected, XQueueFeature } from 'ngx-xqueue';
import { ɵresolveInjected } from 'ngx-xqueue/angular/private';
import { OUTBOX_SETTINGS, type OutboxSettings, toSettings } from './options';
import { XOutbox } from './outbox';
import type { OutboxOptions } from './types';

/**
 * A feature of `provideXQueue` that sets up `XOutbox`, which resumes sending its stored entries
 * when the app starts. A bad option makes the start fail with a `TypeError`.
 *
 * @example
 * const userId = signal<string | null>(null);
 * const providers = [provideXQueue(withOutbox({ owner: userId }))];
 */
export function withOutbox(options: Injected<OutboxOptions> = {}): XQueueFeature {
  const useFactory = (): OutboxSettings => toSettings(ɵresolveInjected(options));
  return {
    ɵproviders: [
      { provide: OUTBOX_SETTINGS, multi: true, useFactory },
      XOutbox,
      provideEnvironmentInitializer(() => inject(XOutbox)),
    ],
  };
}
