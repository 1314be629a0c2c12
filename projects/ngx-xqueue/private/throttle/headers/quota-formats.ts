import type { HeaderReader } from './header-reader';
import { isSaneWait, parseNumber, parseWait } from './parse-time';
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

type Reader = (headers: HeaderReader) => Quota[];

/** From the most exact format to the least. The first that a response has is used. */
const READERS: Reader[] = [
  // IETF draft 8 onward
  (headers) => {
    const policies = parseMembers(headers.get('ratelimit-policy'));
    return parseMembers(headers.get('ratelimit')).flatMap(({ name, parameters }) => {
      const policy = policies.find((other) => other.name === name)?.parameters;
      const countsRequests = /^"?requests"?$/.test(policy?.get('qu') ?? 'requests');
      return countsRequests
        ? inSeconds(parameters.get('r'), parameters.get('t') ?? policy?.get('w'), name)
        : [];
    });
  },
  // IETF draft 7
  (headers) => {
    const fields = new Map(
      parseMembers(headers.get('ratelimit')).map(({ name, value }) => [name, value]),
    );
    return [inSeconds(fields.get('remaining'), fields.get('reset'))];
  },
  // IETF draft 6
  (headers) => [pair(headers, 'ratelimit-remaining', 'ratelimit-reset')],
  // OpenAI
  (headers) =>
    ['requests', 'tokens'].map((policy) => ({
      ...pair(headers, `x-ratelimit-remaining-${policy}`, `x-ratelimit-reset-${policy}`),
      policy,
      unit: policy === 'requests' ? policy : 'cost',
    })),
  // Discord
  (headers) => [pair(headers, 'x-ratelimit-remaining', 'x-ratelimit-reset-after')],
  // GitHub, Jira and express-rate-limit
  (headers) => [pair(headers, 'x-ratelimit-remaining', 'x-ratelimit-reset')],
  // X
  (headers) => [pair(headers, 'x-rate-limit-remaining', 'x-rate-limit-reset')],
];

/** The usable quotas of a response: the route's `own`, or else those in its headers. */
export function readQuotas(
  headers: HeaderReader,
  own: Quota | readonly Quota[] | undefined,
): Quota[] {
  if (own) return [own].flat().filter(isUsable);
  // A response from a cache tells of the past.
  if (parseNumber(headers.get('age'))) return [];
  for (const read of READERS) {
    const quotas = read(headers).filter(isUsable);
    if (quotas.length) return quotas;
  }
  return [];
}

function isUsable(quota: Quota): boolean {
  return Number.isFinite(quota?.remaining) && quota.remaining >= 0 && isSaneWait(quota.resetIn);
}

function pair(headers: HeaderReader, remaining: string, reset: string): Quota {
  return {
    remaining: parseNumber(headers.get(remaining)),
    resetIn: parseWait(headers.get(reset), headers),
    policy: headers.get('x-ratelimit-resource') || headers.get('x-ratelimit-bucket'),
  };
}

function inSeconds(remaining = '', reset = '', policy?: string): Quota {
  return { remaining: parseNumber(remaining), resetIn: parseNumber(reset) * 1000, policy };
}
