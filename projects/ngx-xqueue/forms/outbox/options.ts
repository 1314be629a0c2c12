import { inject, InjectionToken } from '@angular/core';
import {
  ɵcheck,
  ɵcheckOptions,
  type ɵRule,
  ɵrules,
  ɵwarnOfUnusedOptions,
} from 'ngx-xqueue/private';
import { DEFAULT_KEY_HEADER, type KeyStyle } from './storage/idempotency-key';
import type { OutboxOptions } from './types';

declare const ngDevMode: unknown;

/** The options with their defaults filled in. */
export interface OutboxSettings extends OutboxOptions {
  readonly name: string;
  readonly maxEntries: number;
  readonly maxEntrySize: number;
  readonly concurrency: number;
  readonly maxAge: number;
  readonly idempotencyKey: KeyStyle;
}

export const OUTBOX_SETTINGS = new InjectionToken<OutboxSettings[]>('ngx-xqueue outbox');

const HEADER_NAME: ɵRule = {
  description: 'the name of a header',
  accepts: (value) => typeof value === 'string' && /^[\w!#$%&'*+.^`|~-]+$/.test(value),
};

/** Throws a `TypeError` for a bad option. */
export function toSettings(options: OutboxOptions): OutboxSettings {
  const checked = ɵcheckOptions(options, {
    owner: ɵrules.function,
    maxEntries: ɵrules.count,
    maxEntrySize: ɵrules.count,
    maxAge: ɵrules.positive,
    idempotencyKey: ɵrules.object,
    classify: ɵrules.function,
    isDelivered: ɵrules.function,
    onDelivered: ɵrules.function,
  });
  if (typeof ngDevMode === 'undefined' || ngDevMode) warnOfMistakes(checked);
  const { header = DEFAULT_KEY_HEADER, quoted = true } = checked.idempotencyKey ?? {};
  return {
    name: 'ngx-xqueue-outbox',
    maxEntries: 10_000,
    maxEntrySize: 100_000_000,
    concurrency: 6,
    maxAge: Infinity,
    ...checked,
    idempotencyKey: {
      header: ɵcheck('idempotencyKey.header', header, HEADER_NAME),
      quoted: ɵcheck('idempotencyKey.quoted', quoted, ɵrules.boolean),
    },
  };
}

function warnOfMistakes(options: OutboxOptions): void {
  const limits = ['maxEntries', 'maxEntrySize', 'concurrency', 'maxAge'];
  const callbacks = ['owner', 'classify', 'isDelivered', 'onDelivered'];
  const accepted = [...limits, ...callbacks, 'name', 'idempotencyKey'];
  ɵwarnOfUnusedOptions(options, accepted, 'withOutbox', { idempotencyKey: ['header', 'quoted'] });
}

export function injectOutboxSettings(): OutboxSettings {
  const all = inject(OUTBOX_SETTINGS, { optional: true }) ?? [];
  if (all.length === 1) return all[0];
  throw new Error(
    `ngx-xqueue: XOutbox and injectRecord need provideXQueue(withOutbox()) once in the providers, and found it ${all.length} times.`,
  );
}
