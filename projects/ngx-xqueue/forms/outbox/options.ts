import { inject, InjectionToken } from '@angular/core';
import { check, checkFields } from '../../util/options/check';
import { type Rule, rules } from '../../util/options/rules';
import { warnOfUnusedOptions } from '../../util/options/warn-of-unused-options';
import { OUTBOX_SANDBOX } from './sandbox';
import { DEFAULT_KEY_STYLE, type KeyStyle } from './storage/idempotency-key';
import type { OutboxOptions } from './types';

declare const ngDevMode: unknown;

/** The options with their defaults filled in. */
export interface OutboxSettings extends Omit<OutboxOptions, 'idempotencyKey'> {
  readonly name: string;
  readonly maxEntries: number;
  readonly maxEntrySize: number;
  readonly concurrency: number;
  readonly maxAge: number;
  /** Missing unless the app has said that its server honours a key. */
  readonly idempotencyKey: KeyStyle | undefined;
}

export const OUTBOX_SETTINGS = new InjectionToken<OutboxSettings[]>('ngx-xqueue outbox');

const HEADER_NAME: Rule = {
  description: 'the name of a header',
  accepts: (value) => typeof value === 'string' && /^[\w!#$%&'*+.^`|~-]+$/.test(value),
};

const BOOLEAN_OR_OBJECT: Rule = {
  description: 'a boolean or an object',
  accepts: (value) => rules.boolean.accepts(value) || rules.object.accepts(value),
};

/** An option of 1.0. To ignore it would send an entry as another user, or lose it. */
function gone(remedy: string): Rule {
  return { description: `left out since 2.0: ${remedy}`, accepts: () => false };
}

/** Throws a `TypeError` for a bad option. */
export function toSettings(options: OutboxOptions): OutboxSettings {
  const checked = checkFields(options, {
    name: rules.string,
    concurrency: rules.count,
    owner: gone('give provideXQueue the feature withOwner(owner)'),
    maxEntries: rules.count,
    maxEntrySize: rules.count,
    maxAge: rules.positive,
    idempotencyKey: BOOLEAN_OR_OBJECT,
    classify: rules.function,
    isDelivered: gone("use classify, which gives 'delivered' or 'parked'"),
    onDelivered: rules.function,
  });
  if (typeof ngDevMode === 'undefined' || ngDevMode) warnOfMistakes(checked);
  return {
    name: 'ngx-xqueue-outbox',
    maxEntries: 10_000,
    maxEntrySize: 100_000_000,
    concurrency: 6,
    maxAge: Infinity,
    ...checked,
    idempotencyKey: checked.idempotencyKey ? toKeyStyle(Object(checked.idempotencyKey)) : undefined,
  };
}

function toKeyStyle(given: Partial<KeyStyle>): KeyStyle {
  const { header = DEFAULT_KEY_STYLE.header, quoted = DEFAULT_KEY_STYLE.quoted } = given;
  return {
    header: check('idempotencyKey.header', header, HEADER_NAME),
    quoted: check('idempotencyKey.quoted', quoted, rules.boolean),
  };
}

function warnOfMistakes(options: OutboxOptions): void {
  const limits = ['maxEntries', 'maxEntrySize', 'concurrency', 'maxAge'];
  const callbacks = ['classify', 'onDelivered'];
  const accepted = [...limits, ...callbacks, 'name', 'idempotencyKey'];
  warnOfUnusedOptions(options, accepted, 'withOutbox', { idempotencyKey: ['header', 'quoted'] });
}

export function injectOutboxSettings(): OutboxSettings {
  const all = inject(OUTBOX_SETTINGS, { optional: true }) ?? [];
  const sandbox = inject(OUTBOX_SANDBOX, { optional: true });
  if (sandbox && all.length <= 1) return { ...(all[0] ?? toSettings({})), name: sandbox.name };
  if (all.length === 1) return all[0];
  throw new Error(
    `ngx-xqueue: XOutbox and injectRecord need provideXQueue(withOutbox()) once in the providers, and found it ${all.length} times. In a spec, provideXQueueTesting() takes its place.`,
  );
}
