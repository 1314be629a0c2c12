import { setUp, times, uncaughtDuring, watch } from '../../testing/harness.spec-helper';

const tokens = { limit: 10_000, interval: 60_000 };
const requests = { limit: 3, interval: 60_000, unit: 'requests' };

describe('a limit on requests', () => {
  it('counts each start as 1, beside a limit on cost', async () => {
    const { queue, clock, starts, task } = setUp({ rateLimit: [requests, tokens] });
    for (const cost of [0, 500, 500, 500, 6000, 6000]) queue.add(task(), { cost });
    await clock.advance(200_000);
    expect(starts).toEqual([0, 0, 0, 60_000, 60_000, 120_000]);
  });

  it('counts what started before it was set', async () => {
    const { queue, clock, starts, addMany } = setUp({ rateLimit: tokens });
    addMany(2, 0, { cost: 100 });
    queue.rateLimit = requests;
    addMany(2, 0, { cost: 50_000 });
    await clock.advance(60_000);
    expect(starts).toEqual([0, 0, 0, 60_000]);
  });
});

describe('actualCost', () => {
  for (const transit of [0, 5000]) {
    for (const burst of [undefined, 10_000]) {
      const options = { rateLimit: [{ ...tokens, burst }, requests], transit };
      const kind = `of a ${burst ? 'bucket' : 'window'}, with a transit of ${transit}`;

      it(`gives back the difference ${kind}`, async () => {
        const { queue, clock, starts, task } = setUp(options);
        queue.add(task(100, 1000), { cost: 9000, actualCost: (used) => used });
        queue.add(task(), { cost: 9000 });
        queue.add(task(), { cost: 1000 });
        await clock.advance(1000);
        expect(starts).toEqual([0, 100]);
      });

      it(`charges the difference ${kind}, and counts no further request`, async () => {
        const { queue, clock, starts, task } = setUp(options);
        queue.add(task(100, 9000), { cost: 10, actualCost: (used) => used });
        await clock.advance(100);
        for (const cost of [400, 400]) queue.add(task(), { cost });
        await clock.advance();
        queue.rateLimit = options.rateLimit[0];
        queue.add(task(), { cost: 1000 });
        await clock.advance(1000);
        expect([starts, queue.size]).toEqual([[0, 100, 100], 1]);
      });
    }
  }

  it("charges a task that outlasts the limit's interval", async () => {
    const { queue, clock, starts, task } = setUp({
      rateLimit: { limit: 10, interval: 100 },
      concurrency: 1,
    });
    queue.add(task(500), { actualCost: () => 50 });
    queue.add(task());
    await clock.advance(1000);
    expect(starts).toEqual([0, 600]);
  });

  it('gives a bucket nothing back that it has refilled meanwhile', async () => {
    const { queue, clock, starts, task } = setUp({
      rateLimit: { limit: 10, interval: 1000, burst: 10 },
    });
    queue.add(task(510), { cost: 5, actualCost: () => 0 });
    await clock.advance(500);
    queue.addAll([task(), task()], { cost: 10 });
    await clock.advance(2000);
    expect(starts).toEqual([0, 500, 1500]);
  });

  it("counts in a lane's limit", async () => {
    const { queue, clock, starts, task } = setUp({ perLane: { rateLimit: tokens } });
    queue.addAll(
      times(3, () => task(10)),
      { lane: 'a', cost: 6000, actualCost: () => 3000 },
    );
    await clock.advance(60_000);
    expect(starts).toEqual([0, 10, 60_000]);
  });

  it('keeps the result and the estimate if it fails, and says so', async () => {
    const { queue, clock, starts, task } = setUp({ rateLimit: { limit: 1, interval: 100 } });
    let results;
    const errors = await uncaughtDuring(async () => {
      results = [() => NaN, () => -1, (result) => result.usage.tokens].map((actualCost) =>
        watch(queue.add(task(0, 'result'), { actualCost })),
      );
      await clock.advance(1000);
    });
    expect(results.map(({ value }) => value)).toEqual(times(3, () => 'result'));
    expect([starts, errors.length]).toEqual([[0, 100, 200], 3]);
    expect(`${errors[0]}`).toMatch(/actualCost\(\) must be a finite number from 0; received NaN/);
  });
});

describe('changing the rate limit', () => {
  it('still counts a long history after a shorter limit in between', async () => {
    const daily = { limit: 2000, interval: 86_400_000 };
    const { queue, clock, starts, addMany } = setUp({ rateLimit: daily });
    queue.rateLimit = { limit: 100, interval: 10 };
    addMany(1999);
    await clock.advance(1000);
    queue.rateLimit = daily;
    addMany(2);
    expect(starts.length).toBe(2000);
  });

  it("keeps a bucket's debt through a window in between", async () => {
    const bucket = { limit: 1, interval: 100, burst: 5 };
    const { queue, clock, starts, addMany } = setUp({ rateLimit: bucket });
    addMany(3);
    queue.rateLimit = { limit: 10, interval: 100 };
    addMany(2);
    queue.rateLimit = bucket;
    addMany(1);
    await clock.advance(1000);
    expect(starts).toEqual([0, 0, 0, 0, 0, 100]);
  });
});
