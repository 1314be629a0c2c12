import { times } from '../../testing/harness.spec-helper';
import { randomServer } from './random-server.spec-helper';
import { shareServer } from './shared-server.spec-helper';

describe('bulk work on an adaptive route', () => {
  it('ends, is applied once, and takes 1.25 times the least in the median, on random servers', async () => {
    const results = [];
    for (const seed of times(40, (i) => 500 + i))
      results.push(await shareServer(randomServer(seed)));
    const ratios = results.map(({ time, least }) => time / least).sort((a, b) => a - b);
    expect(results.filter(({ neverEnded, appliedTwice }) => neverEnded || appliedTwice)).toEqual(
      [],
    );
    expect(ratios[20]).toBeLessThan(1.25);
  });

  const perTenSeconds = {
    limits: [{ kind: 'fixed', limit: 100, interval: 10_000 }],
    format: 'retryAfter',
  };
  const raised = {
    kind: 'fixed',
    limit: 30,
    interval: 60_000,
    change: { at: 180_000, to: { limit: 300 } },
  };
  const twoLimits = [
    { kind: 'fixed', limit: 10, interval: 1000 },
    { kind: 'fixed', limit: 100, interval: 60_000 },
  ];
  const bucket = { kind: 'bucket', limit: 20, interval: 1000, burst: 20 };

  for (const [name, run, mostTimesTheLeast] of [
    ['finds a raised limit', { limits: [raised], count: 1000 }, 1.1],
    [
      'finds a raised limit that has Retry-After',
      { limits: [raised], count: 1000, format: 'retryAfter' },
      1.1,
    ],
    ['learns two limits', { limits: twoLimits, count: 500 }, 1.1],
    ['starves neither of two clients', { ...perTenSeconds, clients: 2, count: 1000 }, 1.3],
    ['starves none of ten clients', { ...perTenSeconds, clients: 10, count: 200 }, 1.6],
    ['starves none of a hundred clients', { limits: [bucket], clients: 100, count: 20 }, 3],
  ]) {
    it(name, async () => {
      const { failed, neverEnded, time, least } = await shareServer({ seed: 1, ...run });
      expect([failed, neverEnded]).toEqual([0, 0]);
      expect(time / least).toBeLessThan(mostTimesTheLeast);
    });
  }
});
