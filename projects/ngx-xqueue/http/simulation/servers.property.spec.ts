import fc from 'fast-check';
import { simulate } from './simulate.spec-helper';

const adaptive = { adaptive: true };
const seed = fc.nat();
const some = fc.constantFrom;

/** Windows of which 300 requests fill at least five. */
const windows = fc.record({
  kind: some('fixed', 'sliding'),
  limit: some(10, 12, 15, 20, 25, 30),
  interval: some(1000, 2000, 3000, 5000, 10_000),
});
const minutes = fc.record({
  kind: some('fixed', 'sliding'),
  limit: some(10, 30, 50),
  interval: some(60_000),
});
const buckets = fc.record({
  kind: some('bucket'),
  limit: some(2, 5, 10),
  interval: some(1000),
  burst: some(10, 20, 40),
});
const caps = fc.record({
  kind: some('cap'),
  limit: some(1, 2, 4, 8),
  service: some(200, 300, 500),
});

const reporting = (servers, ...formats) =>
  fc.tuple(servers, some(...formats)).map(([server, format]) => ({ ...server, format }));

const MORE_AT_RESET = ['draft6', 'draft7', 'draft8', 'epoch', 'named'];
const reporters = fc.oneof(
  reporting(fc.oneof(windows, minutes, buckets), ...MORE_AT_RESET),
  reporting(buckets, 'openAi', 'anthropic'),
  // A bucket that is full again within the headers' rounding cannot be told from a window.
  reporting(
    buckets.filter(({ limit, burst }) => burst / limit >= 4),
    'twitch',
  ),
);

const told = ({ limit, interval, burst }) => ({ rateLimit: { limit, interval, burst } });

/** Headers in whole seconds may add a second to each window. */
const roundingOf = ({ limit, burst }) => Math.ceil(300 / (burst ?? limit)) * 1000;

/** Checks that `faultsOf` finds nothing, and shows the smallest case in which it does. */
function holds(arbitraries, faultsOf, numRuns = 8) {
  const property = fc.asyncProperty(...arbitraries, async (...values) => {
    const faults = Object.entries(await faultsOf(...values)).filter(([, isFault]) => isFault);
    if (faults.length) throw new Error(faults.map(([name]) => name).join(', '));
  });
  const options = { seed: 2026, numRuns, includeErrorInReport: true };
  return expectAsync(fc.assert(property, options)).toBeResolved();
}

const judge = ({ failed, refusedShare, time }, mostRefused, longest) => ({
  [`${failed} failed`]: failed > 0,
  [`${refusedShare} refused`]: refusedShare > mostRefused,
  [`took ${time} ms and not ${longest}`]: time > longest,
});

describe('300 requests to a simulated server, behind 5-60 ms of jitter', () => {
  const slow = 120_000;

  it(
    'are never refused, and take 1.1 times the least, if the limit is configured',
    () =>
      holds([seed, fc.oneof(reporters, windows, buckets)], async (seed, server) => {
        // A bucket whose burst is its rate looks like a window, and its headers are then obeyed.
        fc.pre(server.burst !== server.limit);
        const result = await simulate({ seed, server, queue: told(server) });
        return judge(result, 0, 1.1 * result.least);
      }),
    slow,
  );

  it(
    'are never refused, and take 1.2 times the least, if the server reports its quota',
    () =>
      holds(
        [seed, reporters, some(1, 3, 40)],
        async (seed, server, endpoints) => {
          const pathOf = (i) => `/${'x'.repeat(1 + (i % endpoints))}`;
          const result = await simulate({ seed, server, pathOf, route: adaptive });
          const rounding = server.format === 'epoch' ? roundingOf(server) : 1000;
          return judge(result, 0, 1.2 * result.least + rounding);
        },
        16,
      ),
    slow,
  );

  it(
    'are not refused at a strict endpoint once it has answered, nor slowed at the others',
    () =>
      holds(
        [seed, reporting(windows, ...MORE_AT_RESET), some(2, 3, 5)],
        async (seed, strict, limit) => {
          const servers = {
            x: { ...strict, limit: 1000, interval: 60_000 },
            y: { ...strict, limit },
          };
          const result = await simulate({
            seed,
            server: (path) => servers[path[1]],
            pathOf: (i) => (i % 10 ? `/x/${i}` : '/y'),
            route: adaptive,
          });
          return {
            failed: result.failed,
            refused: result.refusedLater,
            slow: result.timeOf.x > 700,
          };
        },
      ),
    slow,
  );

  it(
    'use each quota in full where endpoints have equal quotas of their own',
    () =>
      holds([seed, reporting(windows, 'draft6', 'draft8', 'named')], async (seed, each) => {
        const servers = { a: { ...each }, b: { ...each }, c: { ...each } };
        const result = await simulate({
          seed,
          server: (path) => servers[path[1]],
          pathOf: (i) => `/${'abc'[i % 3]}`,
          route: adaptive,
        });
        const least = (Math.ceil(100 / each.limit) - 1) * each.interval;
        return judge(result, 0, 1.2 * least + 1000);
      }),
    slow,
  );

  it(
    'have 7% refused, and take 1.3 times the least, if the server reports nothing',
    () =>
      holds(
        [seed, reporting(fc.oneof(windows, buckets, caps), 'silent', 'retryAfter'), some(429, 503)],
        async (seed, server, status) => {
          const result = await simulate({ seed, server: { ...server, status }, route: adaptive });
          return judge(result, 0.07, 1.3 * result.least);
        },
        24,
      ),
    slow,
  );

  it(
    "have 7% refused behind a browser's six connections, too",
    () =>
      holds([seed, reporting(fc.oneof(windows, buckets), 'silent')], async (seed, server) => {
        const result = await simulate({ seed, server, route: adaptive, connections: 6 });
        return judge(result, 0.07, 1.3 * result.least);
      }),
    slow,
  );

  it(
    'have 7% refused, and take 1.5 times the least, in a silent minute',
    () =>
      holds(
        [seed, minutes, some(undefined, 15_000, 45_000)],
        async (seed, server, phase) => {
          const aligned = { ...server, phase: server.kind === 'fixed' ? phase : undefined };
          const result = await simulate({ seed, server: aligned, route: adaptive });
          return judge(result, 0.07, 1.5 * result.least);
        },
        5,
      ),
    slow,
  );

  it(
    'have no more refused in a silent minute for a cold start, and lose no window to it',
    () =>
      holds([seed, minutes, some(200, 500, 900)], async (seed, server, coldStart) => {
        const run = { seed, server, route: adaptive, connections: 6 };
        const warm = await simulate(run);
        const cold = await simulate({ ...run, coldStart });
        return judge(cold, warm.refusedShare, warm.time + 10_000);
      }),
    slow,
  );

  it(
    'end within 0.6 s of no queue, if the server has no limit',
    () =>
      holds(
        [seed],
        async (seed) => {
          const result = await simulate({ seed, server: { kind: 'none' }, route: adaptive });
          return judge(result, 0, result.least + 600);
        },
        10,
      ),
    slow,
  );

  it(
    "all fail within twice maxHold, with the server's 503 or unsent, if it is down",
    () =>
      holds(
        [seed, some('silent', 'retryAfter'), some(10_000, 60_000)],
        async (seed, format, maxHold) => {
          const server = { kind: 'down', status: 503, format };
          const { failures, time } = await simulate({
            seed,
            server,
            route: { ...adaptive, maxHold },
          });
          return {
            'other endings':
              failures.filter((end) => end === 503 || end === 'RateLimitError').length !== 300,
            slow: time > 2 * maxHold,
          };
        },
        4,
      ),
    slow,
  );

  const troubles = some({ service: 2000 }, { clockError: -120_000 }, { clockError: 120_000 });

  it(
    'are no slower for the headers, with slow answers or a wrong clock',
    () =>
      holds(
        [seed, reporting(windows, 'draft6', 'epoch'), troubles],
        async (seed, given, trouble) => {
          const { service, clockError } = trouble;
          const server = { ...given, service, hidesDate: true };
          const run = { seed, queue: told(server), clockError };
          const silent = await simulate({ ...run, server: { ...server, format: 'silent' } });
          return judge(await simulate({ ...run, server }), 0, silent.time);
        },
        5,
      ),
    slow,
  );

  it(
    'all succeed with nothing configured, whatever the trouble',
    () =>
      holds(
        [seed, fc.oneof(reporters, windows, buckets), fc.oneof(troubles, some({ hasRival: true }))],
        async (seed, given, { service, clockError, hasRival }) => {
          const server = { ...given, service, hidesDate: !!clockError };
          const rival = hasRival && (4 * server.interval) / server.limit;
          const { failed } = await simulate({ seed, server, clockError, rival, route: adaptive });
          return { failed };
        },
        10,
      ),
    slow,
  );
});
