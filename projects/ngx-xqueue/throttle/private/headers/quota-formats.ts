import type { HeaderReader } from './header-reader';
import { parseDate, parseNumber, parseWait, splitRepeats } from './parse-time';
import type { ReportedQuota } from './quota';
import { parseMembers } from './structured-fields';

const PERIODS = new Map([
  ['second', 1000],
  ['minute', 60_000],
  ['hour', 3_600_000],
  ['day', 86_400_000],
]);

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
  const field = (key: string): number =>
    parseNumber(members.find(({ name }) => name === key)?.value);
  // Draft 7
  if (field('remaining') >= 0) {
    const limit = field('limit');
    const window = windowOf(limit, headers);
    return [{ remaining: field('remaining'), resetIn: field('reset') * 1000, limit, window }];
  }
  // Draft 8 onward
  return members.flatMap(({ name, parameters }) => {
    const policy = policies.find((other) => other.name === name)?.parameters;
    const unit = policy?.get('qu');
    if (unit && !/^"?requests"?$/.test(unit)) return [];
    return {
      remaining: parseNumber(parameters.get('r')),
      resetIn: parseNumber(parameters.get('t') ?? policy?.get('w')) * 1000,
      policy: name,
      unit: unit ? 'requests' : undefined,
      limit: parseNumber(policy?.get('q')),
      window: parseNumber(policy?.get('w')) * 1000,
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
  const limits = splitRepeats(sibling('limit') || sibling('max') || sibling('burst-capacity'));
  const resets = splitRepeats(sibling('reset-after') || sibling('reset'));
  const remainders = splitRepeats(headers.get(name));
  const interval = number('interval-milliseconds') || number('interval-seconds') * 1000;
  const period = PERIODS.get(label);
  const perSecond = number('replenish-rate');
  const isBucket = /^(requests|(\w+-)?tokens)$/.test(label);

  return remainders.map((text, i) => {
    const limit = parseInt(limits[i]);
    const quota: ReportedQuota = {
      remaining: parseNumber(text),
      resetIn: NaN,
      policy: (label || sibling('resource') || sibling('bucket')) + (i || ''),
      // How many tokens an answer will have is no part of its request's cost.
      unit: isBucket ? (/^(requests|output)/.test(label) ? 'requests' : 'cost') : undefined,
      limit,
      window: windowOf(limit, headers),
      refills: isBucket || perSecond > 0,
    };
    if (resets.length) {
      const { milliseconds, clock } = parseWait(resets[i] ?? resets[0], headers);
      return { ...quota, resetIn: milliseconds, clock };
    }
    if (perSecond) return { ...quota, resetIn: ((limit - quota.remaining) / perSecond) * 1000 };
    if (interval) return { ...quota, resetIn: interval };
    // Kong's periods follow the calendar.
    const date = parseDate(headers.get('date'));
    if (period) return { ...quota, resetIn: period - (date % period || 0), window: period };
    return { ...quota, isGuess: true };
  });
}

/** The window of a policy such as `20;w=60`, in milliseconds. */
function windowOf(limit: number, headers: HeaderReader): number {
  const policy = parseMembers(headers.get('ratelimit-policy')).find(({ name }) => +name === limit);
  return parseNumber(policy?.parameters.get('w')) * 1000;
}
