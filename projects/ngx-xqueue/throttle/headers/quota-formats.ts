import type { HeaderReader } from '../../answers/header-reader';
import { parseDate, parseNumber, parseWait, splitRepeats } from '../../answers/parse-time';
import { amountOf, splitColumns, windowOf, windowOfLimit } from './figures';
import type { ReportedQuota } from './reported-quota';
import { parseMembers } from './structured-fields';

const PERIODS = new Map([
  ['second', 1000],
  ['minute', 60_000],
  ['hour', 3_600_000],
  ['day', 86_400_000],
]);

/** Spring Cloud Gateway counts time in whole seconds. */
const REPLENISH_STEP = 1000;

/** More limiters than this in one header are taken for a mistake, and the rest are not read. */
const MOST_QUOTAS = 16;

/** Servers vary what comes before and after "remaining", and name the other headers alike. */
const REMAINING = /^(.*rate-?limit-(.*))remaining(.*)$/;

/**
 * Every quota in the headers, from the most exact format to the least. A figure that is malformed
 * is `NaN`. A quota with no reset has `isGuess`.
 */
export function readQuotaHeaders(headers: HeaderReader): ReportedQuota[][] {
  const names = headers.names.filter((name) => name.includes('limit')).sort();
  return names.map((name) =>
    name === 'ratelimit' ? readStructured(headers) : readFamily(name, headers),
  );
}

/** The `RateLimit` field of the IETF drafts. */
function readStructured(headers: HeaderReader): ReportedQuota[] {
  const members = parseMembers(headers.get('ratelimit'));
  const policies = parseMembers(headers.get('ratelimit-policy'));
  const field = (key: string): string | undefined =>
    members.find(({ name }) => name === key)?.value;
  // Draft 7
  const remaining = parseNumber(field('remaining'));
  if (remaining >= 0) {
    const limit = parseNumber(field('limit'));
    const window = windowOfLimit(limit, splitRepeats(headers.get('ratelimit-policy')));
    return [{ remaining, limit, window, ...resetAfter(field('reset'), window) }];
  }
  // Draft 8 onward
  return members.slice(0, MOST_QUOTAS).flatMap(({ name, parameters }) => {
    const partition = parameters.get('pk');
    const named = policies.filter((other) => other.name === name).map((other) => other.parameters);
    const policy = named.find((other) => other.get('pk') === partition) ?? named.at(0);
    const unit = policy?.get('qu');
    if (unit && !/^"?requests"?$/.test(unit)) return [];
    const window = parseNumber(policy?.get('w')) * 1000;
    return {
      remaining: parseNumber(parameters.get('r')),
      policy: name,
      partition: partition ?? policy?.get('pk'),
      unit: unit ? 'requests' : undefined,
      limit: parseNumber(policy?.get('q')),
      window,
      ...resetAfter(parameters.get('t'), window),
    };
  });
}

/** One header for each figure, such as `X-RateLimit-Remaining` with `-Limit` and `-Reset`. */
function readFamily(name: string, headers: HeaderReader): ReportedQuota[] {
  const [, prefix, before, after] = REMAINING.exec(name) ?? [];
  if (!prefix) return [];
  const sibling = (word: string): string => headers.get(prefix + word + after);
  const number = (word: string): number => parseNumber(sibling(word));
  const label = (before + after).replace(/^-|-$/, '');
  const [remainders, limits, resets] = splitColumns([
    headers.get(name),
    sibling('limit') || sibling('max') || sibling('burst-capacity'),
    sibling('reset-after') || sibling('reset'),
  ]);
  const policies = [...splitRepeats(headers.get('ratelimit-policy')), ...limits];
  const interval = number('interval-milliseconds') || number('interval-seconds') * 1000;
  const period = PERIODS.get(label);
  const perSecond = number('replenish-rate');
  const isBucket = /^(requests|(\w+-)?tokens)$/.test(label);

  return remainders.slice(0, MOST_QUOTAS).map((figure, i) => {
    const limit = parseInt(limits[i]);
    const window = windowOf(figure) || windowOf(limits[i]) || windowOfLimit(limit, policies);
    const quota: ReportedQuota = {
      remaining: amountOf(figure),
      resetIn: NaN,
      policy: (label || sibling('resource') || sibling('bucket')) + (i || ''),
      mayCountEachId: !!sibling('bucket'),
      // How many tokens an answer will have is no part of its request's cost.
      unit: isBucket ? (/^(requests|output)/.test(label) ? 'requests' : 'cost') : undefined,
      limit,
      window,
      refills: isBucket || perSecond > 0,
    };
    if (resets.length) {
      const { milliseconds, clock } = parseWait(resets[i] ?? resets[0], headers);
      return { ...quota, resetIn: milliseconds, clock };
    }
    if (perSecond) {
      const resetIn = ((limit - quota.remaining) / perSecond) * 1000;
      const bucket = { ...quota, resetIn, refillStep: REPLENISH_STEP };
      return inRequests(bucket, number('requested-tokens'));
    }
    if (interval) return { ...quota, resetIn: interval };
    // Kong's periods follow the calendar.
    const date = parseDate(headers.get('date'));
    if (period) return { ...quota, resetIn: period - (date % period || 0), window: period };
    return { ...quota, ...resetAfter(undefined, window) };
  });
}

/** Where the server gives no `seconds` to the reset, there is more after a window at the latest. */
function resetAfter(
  seconds: string | undefined,
  window: number,
): Pick<ReportedQuota, 'resetIn' | 'isGuess'> {
  if (seconds !== undefined) return { resetIn: parseNumber(seconds) * 1000 };
  return window ? { resetIn: window } : { resetIn: NaN, isGuess: true };
}

/** A quota of which the server says that each request takes `charge`, as one that counts requests. */
function inRequests(quota: ReportedQuota, charge: number): ReportedQuota {
  const { remaining, limit = NaN } = quota;
  const isPossible = charge > 0 && charge <= limit;
  if (!isPossible) return quota;
  return { ...quota, remaining: remaining / charge, limit: limit / charge, unit: 'requests' };
}
