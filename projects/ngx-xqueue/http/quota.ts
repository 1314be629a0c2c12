import type { HttpResponseBase } from '@angular/common/http';
import { type HeaderReader, isSaneWait, parseNumber, parseWait } from './header-values';
import { parseMembers } from './structured-fields';

/** What a server says is left of one of its limits. */
export interface Quota {
  remaining: number;
  /** Milliseconds from this response until there is more. */
  resetIn: number;
  /** Tells several limits apart. */
  policy?: string;
  /** What a request takes from `remaining`: its `cost`, or 1. Default: `'cost'`. */
  unit?: 'cost' | 'requests';
}

type Reader = (header: HeaderReader) => Quota[];

/** From the most exact format to the least. The first that a response has is used. */
const READERS: Reader[] = [
  // IETF draft 8 onward
  (header) => {
    const policies = parseMembers(header('ratelimit-policy'));
    return parseMembers(header('ratelimit')).flatMap(({ name, parameters }) => {
      const policy = policies.find((other) => other.name === name)?.parameters;
      const countsRequests = /^"?requests"?$/.test(policy?.get('qu') ?? 'requests');
      return countsRequests
        ? inSeconds(parameters.get('r'), parameters.get('t') ?? policy?.get('w'), name)
        : [];
    });
  },
  // IETF draft 7
  (header) => {
    const fields = new Map(
      parseMembers(header('ratelimit')).map(({ name, value }) => [name, value]),
    );
    return [inSeconds(fields.get('remaining'), fields.get('reset'))];
  },
  // IETF draft 6
  (header) => [pair(header, 'ratelimit-remaining', 'ratelimit-reset')],
  // OpenAI
  (header) =>
    ['requests', 'tokens'].map((policy) => ({
      ...pair(header, `x-ratelimit-remaining-${policy}`, `x-ratelimit-reset-${policy}`),
      policy,
      unit: policy === 'requests' ? policy : 'cost',
    })),
  // Discord
  (header) => [pair(header, 'x-ratelimit-remaining', 'x-ratelimit-reset-after')],
  // GitHub, Jira and express-rate-limit
  (header) => [pair(header, 'x-ratelimit-remaining', 'x-ratelimit-reset')],
  // X
  (header) => [pair(header, 'x-rate-limit-remaining', 'x-rate-limit-reset')],
];

/** The usable quotas of a response: those that `custom` gives, or else those in its headers. */
export function readQuotas(
  response: HttpResponseBase,
  header: HeaderReader,
  custom?: (response: HttpResponseBase) => Quota | readonly Quota[] | undefined,
): Quota[] {
  const own = custom?.(response);
  if (own) return [own].flat().filter(isUsable);
  // A response from a cache tells of the past.
  if (parseNumber(header('age'))) return [];
  for (const read of READERS) {
    const quotas = read(header).filter(isUsable);
    if (quotas.length) return quotas;
  }
  return [];
}

function isUsable(quota: Quota): boolean {
  return Number.isFinite(quota?.remaining) && quota.remaining >= 0 && isSaneWait(quota.resetIn);
}

function pair(header: HeaderReader, remaining: string, reset: string): Quota {
  return {
    remaining: parseNumber(header(remaining)),
    resetIn: parseWait(header(reset), header),
    policy: header('x-ratelimit-resource') || header('x-ratelimit-bucket'),
  };
}

function inSeconds(remaining = '', reset = '', policy?: string): Quota {
  return { remaining: parseNumber(remaining), resetIn: parseNumber(reset) * 1000, policy };
}
