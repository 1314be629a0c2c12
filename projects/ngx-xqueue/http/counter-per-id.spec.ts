import { times } from '../testing/harness.spec-helper';
import { LIMITERS } from './simulation/limiters.spec-helper';
import { burst } from './vendors.spec-helper';

const pathOf = (channel) => `/channels/${channel}/messages`;
const ORDERS = {
  'one channel after another': (channels, each) =>
    times(channels * each, (i) => pathOf(Math.floor(i / each))),
  alternating: (channels, each) => times(channels * each, (i) => pathOf(i % channels)),
};
const byUrl = { endpoint: ({ url }) => url };

/** Takes `limit` in 5 s for each counter, and names all its counters alike, as Discord does. */
function server(limit, counterOf) {
  const counters = new Map();
  return (now, path) => {
    const key = counterOf(path);
    if (!counters.has(key)) counters.set(key, LIMITERS.fixed({ limit, interval: 5000 }));
    const { fits, remaining, moreIn } = counters.get(key)(now);
    const headers = {
      'X-RateLimit-Bucket': 'abcd',
      'X-RateLimit-Limit': limit,
      'X-RateLimit-Remaining': remaining,
      'X-RateLimit-Reset-After': (Math.ceil(moreIn) / 1000).toFixed(3),
      ...(!fits && { 'Retry-After': Math.ceil(moreIn / 1000) }),
    };
    return { fits, headers };
  };
}

describe('a quota that a bucket header names', () => {
  for (const [order, pathsOf] of Object.entries(ORDERS)) {
    for (const channels of [2, 10]) {
      for (const limit of [5, 20]) {
        it(`is used for each of ${channels} ids at once, ${limit} each, ${order}`, async () => {
          for (let seed = 1; seed <= 10; seed++) {
            const paths = pathsOf(channels, 2 * limit);
            const serve = server(limit, (path) => path);
            const { succeeded, time } = await burst(paths, serve, seed % 2 ? {} : byUrl, seed);
            expect(succeeded).toBe(paths.length);
            expect(time).withContext(`seed ${seed}`).toBeLessThan(7000);
          }
        });
      }

      it(`keeps each lane in order as ${channels} ids are told apart, ${order}`, async () => {
        const paths = pathsOf(channels, 10).map((path, i) => `${path}/${i}`);
        const channelOf = (path) => path.split('/channels/')[1].split('/')[0];
        const count = server(5, channelOf);
        const arrivals = [];
        const serve = (now, path) => arrivals.push(path) && count(now, path);
        const { time } = await burst(paths, serve, { lane: ({ url }) => channelOf(url) }, 1);
        expect(Object.groupBy(arrivals, channelOf)).toEqual(Object.groupBy(paths, channelOf));
        expect(time).toBeLessThan(7000);
      });

      for (const route of [{}, byUrl]) {
        const naming = route.endpoint ? 'told apart' : 'folded';
        it(`refuses nothing as one counter behind ${channels} ids, ${naming}, ${order}`, async () => {
          for (let seed = 1; seed <= 10; seed++) {
            const paths = pathsOf(channels, 10);
            const serve = server(6 + (seed % 5), () => 'all');
            const { refused, succeeded } = await burst(paths, serve, route, seed);
            expect([refused, succeeded]).withContext(`seed ${seed}`).toEqual([0, paths.length]);
          }
        });
      }
    }
  }
});
