import { inject, provideEnvironmentInitializer } from '@angular/core';
import type { XQueueFeature, Injected } from 'ngx-xqueue';
import { ɵcheckOptions, ɵrules } from 'ngx-xqueue/private';
import { ɵresolveInjected } from 'ngx-xqueue/private/angular';
import { OUTBOX_OPTIONS } from './options';
import { XOutbox } from './outbox';
import type { OutboxOptions } from './types';

/** Sets up `XOutbox`, which resumes sending its stored entries when the app starts. */
export function withOutbox(options: Injected<OutboxOptions> = {}): XQueueFeature {
  const useFactory = (): Required<OutboxOptions> => ({
    owner: () => null,
    name: 'ngx-xqueue-outbox',
    maxEntries: 10_000,
    maxEntrySize: 100_000_000,
    ...ɵcheckOptions(ɵresolveInjected(options), {
      owner: ɵrules.function,
      maxEntries: ɵrules.count,
      maxEntrySize: ɵrules.count,
    }),
  });
  return {
    ɵproviders: [
      { provide: OUTBOX_OPTIONS, multi: true, useFactory },
      XOutbox,
      provideEnvironmentInitializer(() => inject(XOutbox)),
    ],
  };
}
