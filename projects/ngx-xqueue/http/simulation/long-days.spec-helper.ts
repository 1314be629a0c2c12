import { live } from '../auto/simulation/live.spec-helper';
import { actionsOf } from '../auto/simulation/person.spec-helper';

export const HOUR = 3_600_000;

/**
 * People use an app whose route is `adaptive`, and the same app with a plain route. Gives the times
 * that their requests took, of those that `isCounted`, and how many failed.
 */
export async function besidePlain({
  seed = 1,
  server,
  duration = HOUR,
  people = 1,
  more = [],
  isCounted = () => true,
}) {
  const actions = Array.from({ length: people }, (_, i) =>
    [...actionsOf(seed + 1000 * i, duration, { withImports: false }), ...more]
      .filter(({ kind }) => kind !== 'search')
      .sort((a, b) => a.at - b.at),
  );
  const figuresOf = async (client) => {
    const { records } = await live({ seed, client, server, people: actions });
    const times = records.filter(isCounted).map(({ madeAt, endedAt }) => endedAt - madeAt);
    times.sort((a, b) => a - b);
    const at = (share) => times[Math.floor(share * (times.length - 1))];
    const failed = records.filter(({ outcome }) => outcome !== 'done').length;
    return { median: at(0.5), p95: at(0.95), worst: at(1), failed };
  };
  return { adaptive: await figuresOf('adaptive'), plain: await figuresOf('plain') };
}

const searches = (duration) =>
  Array.from({ length: duration / 60_000 }, (_, minute) => ({
    at: minute * 60_000 + 5000,
    kind: 'page',
    requests: [0, 1].map((i) => ({ id: -2 * minute - i - 1, method: 'GET', path: '/api/search' })),
  }));

const isSearch = ({ path }) => path === '/api/search';
const OUTAGES = [100_000, 300_000].map((from) => ({ from, to: from + 10_000 }));

/** Each gives the arguments of `besidePlain`, for so long a day. */
export const DAYS = {
  'a silent 10 a second': () => ({
    server: { limiter: { kind: 'fixed', limit: 10, interval: 1000 } },
  }),
  'a silent 60 a minute': () => ({
    server: { limiter: { kind: 'fixed', limit: 60, interval: 60_000 } },
  }),
  'stray 429s': () => ({ server: { strayShare: 0.01 } }),
  'a limit on the search alone, at the other endpoints': (duration) => ({
    server: { limiter: { kind: 'fixed', limit: 1, interval: 1000 }, isLimited: isSearch },
    more: searches(duration),
    isCounted: (request) => !isSearch(request),
  }),
  'two outages, afterwards': () => ({
    server: { outages: OUTAGES },
    isCounted: ({ madeAt }) =>
      OUTAGES.every(({ from, to }) => madeAt < from - 1000 || madeAt > to + 6000),
  }),
  'one limit with Retry-After for ten people': () => ({
    server: { limiter: { kind: 'fixed', limit: 70, interval: 10_000, format: 'retryAfter' } },
    people: 10,
  }),
};
