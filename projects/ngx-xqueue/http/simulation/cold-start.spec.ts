import { simulate } from './simulate.spec-helper';

describe('a silent server that keeps back its answers while it wakes up', () => {
  for (const [limit, interval, count] of [
    [20, 5000, 60],
    [10, 2000, 40],
    [3, 1000, 30],
  ]) {
    it(`answers all of ${count} requests at ${limit} in ${interval} ms`, async () => {
      const server = { kind: 'fixed', limit, interval };
      for (let seed = 1; seed <= 10; seed++) {
        for (const wakesAt of [1500, 3500, 8000]) {
          const run = { seed, server, count, wakesAt, route: { adaptive: true } };
          expect((await simulate(run)).failures).toEqual([]);
        }
      }
    });
  }
});

describe("after a slow start, behind a browser's six connections,", () => {
  for (const [name, server, longest] of [
    ['a fading window', { kind: 'fading', limit: 30, interval: 2000 }, 28_000],
    ['a deep bucket', { kind: 'bucket', limit: 15, interval: 1000, burst: 11 }, 24_000],
  ]) {
    it(`${name} refuses few of 300 requests, and costs little time, in nine runs of ten`, async () => {
      const runs = [];
      for (let seed = 1; seed <= 40; seed++) {
        const network = { connections: 6, jitter: [10, 75], coldStart: (seed % 3) * 150 };
        runs.push(await simulate({ seed, server, route: { adaptive: true }, ...network }));
      }
      expect(runs.filter(({ refused }) => refused > 17).length).toBeLessThanOrEqual(4);
      expect(runs.filter(({ time }) => time > longest).length).toBeLessThanOrEqual(4);
    });
  }
});
