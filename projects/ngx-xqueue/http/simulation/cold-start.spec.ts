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
