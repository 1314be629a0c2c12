import { shareServer } from './shared-server.spec-helper';
import { simulate } from './simulate.spec-helper';

describe('a reset that is rounded up to a moment', () => {
  const route = { adaptive: true };
  const limit = { kind: 'fixed', limit: 30, interval: 3000 };
  const seeds = [1, 2, 3, 4, 5, 6];

  for (const hidesDate of [false, true]) {
    it(`costs no second in each window, ${hidesDate ? 'without' : 'with'} the server's Date`, async () => {
      for (const seed of seeds) {
        const server = { ...limit, format: 'epoch', hidesDate };
        const pathOf = (i) => `/${'abc'[i % (1 + (seed % 3))]}/${i}`;
        const run = await simulate({ seed, server, route, pathOf, count: 150 });
        expect([run.failed, run.refused]).toEqual([0, 0]);
        expect(run.time).toBeLessThan(1.1 * run.least);
      }
    });
  }

  it('costs one refusal at most where the windows follow the calendar', async () => {
    for (const seed of seeds) {
      const server = { ...limit, format: 'epoch', phase: 400 * seed };
      const { failed, refused } = await simulate({ seed, server, route });
      expect(failed).toBe(0);
      expect(refused).toBeLessThanOrEqual(1);
    }
  });

  it('is waited for by POSTs, which a refusal might lose', async () => {
    for (const seed of seeds) {
      const limits = [{ ...limit, phase: 1000 * (seed % 3) }];
      const { failed, refused } = await shareServer({ seed, limits, format: 'epoch', count: 150 });
      expect([failed, refused]).toEqual([0, 0]);
    }
  });
});

describe('a window whose wait the server names', () => {
  it('is used from its start, and not bit by bit', async () => {
    const server = { kind: 'fixed', limit: 30, interval: 3000, format: 'retryAfter' };
    for (let seed = 1; seed <= 6; seed++) {
      const run = await simulate({ seed, server, route: { adaptive: true }, count: 150 });
      expect(run.failed).toBe(0);
      expect(run.time).toBeLessThan(1.15 * run.least);
    }
  });
});
