import { never, setUp, times, watch } from '../../testing/harness.spec-helper';

const perSecond = (limit, more = {}) => ({ rateLimit: { limit, interval: 1000 }, ...more });

describe('rate limits', () => {
  it('slide, so that no edge of a window lets twice the limit through', async () => {
    const { clock, starts, addMany } = setUp(perSecond(10));
    addMany(1);
    await clock.advance(990);
    addMany(9);
    await clock.advance(10);
    addMany(10);
    await clock.advance(2000);
    expect(starts.slice(10)).toEqual([1000, ...times(9, () => 1990)]);
  });

  it('remember across idleness, pause and clear', async () => {
    const { queue, clock, starts, task } = setUp({ intervalCap: 1, interval: 1000 });
    await queue.add(task());
    queue.pause();
    queue.clear();
    queue.start();
    expect(clock.timerCount).toBe(0);
    queue.add(task());
    expect(queue.isRateLimited).toBe(true);
    await clock.advance(1000);
    expect(starts).toEqual([0, 1000]);
  });

  it('stack, with mixed costs, and never let cheap tasks pass a costly one', async () => {
    const rateLimit = [
      { limit: 4, interval: 1000 },
      { limit: 60, interval: 60_000 },
    ];
    const { queue, clock, starts, names, task } = setUp({ rateLimit });
    const costs = times(80, (i) => (i % 3 === 2 ? 3 : 1));
    costs.forEach((cost, i) => queue.add(task(0, i), { cost }));
    await clock.advance(180_000);
    expect(names).toEqual(times(80, (i) => i));
    for (const { limit, interval } of rateLimit) {
      const spent = (from) =>
        costs.reduce(
          (sum, cost, i) => sum + (starts[i] >= from && starts[i] < from + interval ? cost : 0),
          0,
        );
      expect(Math.max(...starts.map(spent))).toBe(limit);
    }
  });

  it('charge a retry like any start', async () => {
    const { queue, clock, starts } = setUp(perSecond(1, { retry: { retries: 1, delay: 0 } }));
    watch(queue.add(() => (starts.push(clock.now()), Promise.reject())));
    await clock.advance(1000);
    expect(starts).toEqual([0, 1000]);
  });

  it('charge nothing for tasks that left while waiting', async () => {
    const { clock, starts, addMany } = setUp(perSecond(1));
    const controller = new AbortController();
    addMany(1);
    addMany(10, 0, { signal: controller.signal }).forEach(watch);
    controller.abort();
    addMany(1);
    await clock.advance(1000);
    expect(starts).toEqual([0, 1000]);
  });

  it('reject a cost that can never fit, also after the limit is lowered', async () => {
    const { queue } = setUp(perSecond(5, { autoStart: false }));
    await expectAsync(queue.add(never, { cost: 6 })).toBeRejectedWithError(
      TypeError,
      /cost must be at most 5/,
    );
    const waiting = queue.add(never, { cost: 5 });
    queue.rateLimit = { limit: 4, interval: 1000 };
    queue.start();
    await expectAsync(waiting).toBeRejectedWithError(TypeError, /at most 4/);
  });

  it('add up fractional costs without drift', () => {
    const { starts, addMany } = setUp(perSecond(3));
    addMany(31, 0, { cost: 0.1 });
    expect(starts.length).toBe(30);
  });

  it('let a burst go at once and then refill evenly', async () => {
    const { clock, starts, addMany } = setUp({
      rateLimit: { limit: 10, interval: 1000, burst: 3 },
    });
    addMany(6);
    await clock.advance(1000);
    expect(starts).toEqual([0, 0, 0, 100, 200, 300]);
  });

  it('keep their history when changed', async () => {
    const { queue, clock, starts, addMany } = setUp(perSecond(2));
    addMany(6);
    await clock.advance(100);
    queue.rateLimit = { limit: 3, interval: 1000 };
    await clock.advance(950);
    queue.rateLimit = undefined;
    expect(starts).toEqual([0, 0, 100, 1000, 1000, 1050]);
  });

  it('count running tasks into each fixed window with carryoverConcurrencyCount', async () => {
    const { queue, clock, starts, task, addMany } = setUp({
      intervalCap: 2,
      interval: 100,
      carryoverConcurrencyCount: true,
    });
    queue.add(task(150));
    addMany(4);
    await clock.advance(200);
    expect(starts).toEqual([0, 0, 100, 200, 200]);
  });

  describe('with transit', () => {
    for (const [when, duration, second] of [
      ['the task ends', 40, 1040],
      ['transit has passed', 900, 1300],
    ]) {
      it(`begin a window when ${when}`, async () => {
        const { clock, starts, addMany } = setUp(perSecond(1, { transit: 300 }));
        addMany(2, duration);
        await clock.advance(2000);
        expect(starts).toEqual([0, second]);
      });
    }

    it('take all of it for a task that is canceled in flight', async () => {
      const { queue, clock, starts, task } = setUp(perSecond(1));
      queue.add(task(20), { id: 'a', transit: 300 });
      queue.add(task());
      await clock.advance(10);
      queue.cancel('a');
      await clock.advance(2000);
      expect(starts).toEqual([0, 1300]);
    });
  });

  it('obey the longest hold', async () => {
    const { queue, clock, starts, addMany } = setUp();
    queue.holdFor(500);
    queue.holdFor(100);
    expect(clock.timerCount).toBe(0);
    addMany(1);
    await clock.advance(500);
    expect(starts).toEqual([500]);
  });
});
