import { InjectionToken } from '@angular/core';
import type { OutboxOptions } from './types';

export const OUTBOX_OPTIONS = new InjectionToken<Required<OutboxOptions>>('ngx-xqueue outbox', {
  factory: () => {
    throw new Error('ngx-xqueue: XOutbox needs provideXQueue(withOutbox()) in the providers.');
  },
});
