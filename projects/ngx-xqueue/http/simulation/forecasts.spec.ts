import { TestBed } from '@angular/core/testing';
import { injectTasks } from 'ngx-xqueue';
import { never, setUp, times, watch } from '../../testing/harness.spec-helper';
import { forecastRequests } from '../../throttle/forecast/forecast-requests';
import { answer, setUpHttp } from '../http.spec-helper';
import { readForecasts, scoreForecasts } from './forecasts.spec-helper';
import { randomServer } from './random-server.spec-helper';
import { shareServer } from './shared-server.spec-helper';

/** 1,000 requests to a server that takes 20 a second. Gives each one's forecast at `at`, and its true start. */
async function forecastAt(at, format) {
  const entries = new Map();
  const watch = ({ ɵport: port }) => {
    port.clock.setTimer(
      () => forecastRequests(port).forEach((entry) => entries.set(entry.job, { ...entry })),
      at,
    );
    port.observe((job) => {
      if (job.state === 'running' && entries.has(job)) entries.get(job).sentAt ??= port.clock.now();
    });
  };
  const limits = [{ kind: 'fixed', limit: 20, interval: 1000 }];
  await shareServer({ seed: 1, limits, count: 1000, format, watch });
  return [...entries.values()].map(({ startsAt, notBefore, sentAt }) => ({
    estimate: startsAt - at,
    bound: notBefore - at,
    wait: sentAt - at,
  }));
}

describe('the forecast of requests', () => {
  it("gives a hold's end only as a lower bound, while nothing else is known", async () => {
    const score = scoreForecasts(await forecastAt(600, 'retryAfter'));
    expect([score.estimated, score.onlyBounded, score.boundsAbove]).toEqual([0, 1, 0]);
  });

  it('goes by the learned pace once that has held', async () => {
    const { estimated, close } = scoreForecasts(await forecastAt(12_000, 'retryAfter'));
    expect(estimated).toBeGreaterThan(0.3);
    expect(close).toBeGreaterThan(0.95);
  });

  it('goes by a reported quota from its first window on', async () => {
    const { estimated, close } = scoreForecasts(await forecastAt(600, 'draft6'));
    expect(estimated).toBe(1);
    expect(close).toBeGreaterThan(0.98);
  });

  it('is mostly within 25% on random servers, and no lower bound is above the wait', async () => {
    const samples = [];
    for (const seed of times(12, (i) => 500 + i))
      samples.push(...(await readForecasts(randomServer(seed))));
    const { estimated, close, boundsAbove } = scoreForecasts(samples);
    expect(estimated).toBeGreaterThan(0.2);
    expect(close).toBeGreaterThan(0.85);
    expect(boundsAbove).toBe(0);
  });

  it('changes nothing by being read', async () => {
    const watch = ({ ɵport: port }) =>
      times(100, (i) => port.clock.setTimer(() => forecastRequests(port), 333 * i));
    const server = { seed: 2, limits: [{ kind: 'sliding', limit: 9, interval: 1000 }], count: 200 };
    expect(await shareServer({ ...server, watch })).toEqual(await shareServer(server));
  });

  it("gives no time for a task that may send a request behind a server's backlog", async () => {
    const { clock, http, getMany, sent } = setUpHttp();
    getMany(40);
    for (const request of sent()) answer(request, 429, { 'Retry-After': '1' });
    await clock.advance(600);
    const list = TestBed.runInInjectionContext(() =>
      injectTasks((id) => http.get(`/api/rows/${id}`), { queue: 'api' }),
    );
    const last = list.addAll(times(200, (i) => i)).at(-1);
    expect([last.status(), last.startsIn()]).toEqual(['waiting', undefined]);
    TestBed.resetTestingModule();
  });
});

describe('the forecast under a rate limit', () => {
  const rateLimit = { limit: 1, interval: 1000 };

  it('counts a canceled request until its transit is over', async () => {
    const { clock, queue, starts, addMany } = setUp({ rateLimit, transit: 5000 });
    watch(queue.add(never, { id: 'gone' }));
    queue.cancel('gone');
    addMany(1);
    const [{ startsAt }] = queue.ɵport.forecast();
    await clock.advance(10_000);
    expect([startsAt, starts[0]]).toEqual([6000, 6000]);
  });

  it('does not put a job off for those that wait for a lane, in its lower bound', async () => {
    const { clock, queue, starts, addMany } = setUp({ rateLimit });
    times(3, () => watch(queue.add(never, { lane: 'stuck' })));
    addMany(3);
    const forecasts = queue.ɵport.forecast().filter(({ waitingFor }) => waitingFor !== 'lane');
    await clock.advance(5000);
    expect(forecasts.map(({ notBefore }) => notBefore)).toEqual(starts);
  });
});
