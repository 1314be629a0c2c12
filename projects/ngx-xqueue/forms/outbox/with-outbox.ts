import { inject, provideEnvironmentInitializer } from '@angular/core';
import type { Injected, XQueueFeature } from 'ngx-xqueue';
import { ɵresolveInjected } from 'ngx-xqueue/angular/private';
import { ɵPage, ɵprovideOwner } from 'ngx-xqueue/forms/private';
import { injectOutboxSettings, OUTBOX_SETTINGS, type OutboxSettings, toSettings } from './options';
import { XOutbox } from './outbox';
import type { OutboxOptions } from './types';

/**
 * A feature of `provideXQueue` that sets up `XOutbox`, which resumes sending its stored entries
 * when the app starts. A bad option makes the start fail with a `TypeError`.
 *
 * @example
 * const providers = [provideXQueue(withOutbox({ maxEntries: 500 }))];
 */
export function withOutbox(options: Injected<OutboxOptions> = {}): XQueueFeature {
  const useFactory = (): OutboxSettings => toSettings(ɵresolveInjected(options));
  return {
    ɵproviders: [
      { provide: OUTBOX_SETTINGS, multi: true, useFactory },
      ɵprovideOwner(() => {
        const { owner, name } = injectOutboxSettings();
        return { read: owner, scope: name };
      }),
      ɵPage,
      XOutbox,
      provideEnvironmentInitializer(() => inject(XOutbox)),
    ],
  };
}
