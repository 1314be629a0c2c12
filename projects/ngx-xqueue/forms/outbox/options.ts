import { inject, InjectionToken } from '@angular/core';
import type { OutboxOptions } from './types';

export const OUTBOX_OPTIONS = new InjectionToken<Required<OutboxOptions>[]>('ngx-xqueue outbox');

export function injectOutboxOptions(): Required<OutboxOptions> {
  const all = inject(OUTBOX_OPTIONS, { optional: true }) ?? [];
  if (all.length === 1) return all[0];
  throw new Error(
    `ngx-xqueue: XOutbox needs provideXQueue(withOutbox()) once in the providers, and found it ${all.length} times.`,
  );
}
