import { times } from '../../testing/harness.spec-helper';
import { readForecasts, scoreForecasts } from './forecasts.spec-helper';
import { randomServer } from './random-server.spec-helper';

describe('the times that are shown for waiting requests, beside their real sends:', () => {
  const scoreOf = async (servers) => {
    const samples = [];
    for (const server of servers) samples.push(...(await readForecasts(server)));
    return scoreForecasts(samples);
  };

  it('on random servers, each time is right, and no "at least" is above the truth', async () => {
    const { estimated, close, onlyBounded, boundsAbove } = await scoreOf(
      times(40, (i) => randomServer(700 + i)),
    );
    expect([estimated > 0, close, onlyBounded > 0.1, boundsAbove]).toEqual([true, 1, true, 0]);
  });

  it('during a named wait, the first has its time, and the others have "at least"', async () => {
    const limits = [{ kind: 'fixed', limit: 20, interval: 10_000 }];
    const { estimated, close, onlyBounded, boundsAbove } = await scoreOf([
      { seed: 1, limits, count: 60, format: 'retryAfter' },
    ]);
    expect([estimated > 0, close, onlyBounded > 0.3, boundsAbove]).toEqual([true, 1, true, 0]);
  });

  it('with two quotas there is only "at least"', async () => {
    const limits = [
      { kind: 'fixed', limit: 20, interval: 3000 },
      { kind: 'fixed', limit: 50, interval: 30_000 },
    ];
    const { estimated, onlyBounded, boundsAbove } = await scoreOf([
      { seed: 1, limits, count: 200, format: 'draft8' },
    ]);
    expect([estimated, onlyBounded > 0.5, boundsAbove]).toEqual([0, true, 0]);
  });
});
