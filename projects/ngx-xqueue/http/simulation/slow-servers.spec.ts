import { simulate } from './simulate.spec-helper';

describe('adaptive, where only so many requests are worked on at once and the rest wait in order,', () => {
  const route = { adaptive: true };
  const wideQuota = { kind: 'fixed', limit: 5000, interval: 600_000, format: 'draft8' };

  for (const [connections, service, count, most] of [
    [4, 200, 500, 20],
    [8, 500, 1000, 30],
    [6, 100, 2000, 40],
  ]) {
    for (const limiter of [{ kind: 'none' }, wideQuota]) {
      it(`keeps few in flight and loses no time: ${connections} of ${service} ms, ${limiter.kind}`, async () => {
        const run = { seed: 1, server: { ...limiter, service }, count, connections };
        const { time, inFlight } = await simulate({ ...run, route });
        const allAtOnce = await simulate(run);
        expect(Math.max(...inFlight.slice(count / 2))).toBeLessThanOrEqual(most);
        expect(time).toBeLessThan(1.03 * allAtOnce.time);
      });
    }
  }

  it('does not hold back a server that is only slow', async () => {
    const server = { ...wideQuota, service: 3000 };
    const { time } = await simulate({ seed: 1, server, count: 2000, jitter: [5, 6000], route });
    expect(time).toBeLessThan(45_000);
  });
});
