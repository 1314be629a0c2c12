import { AbortError, QueueFullError, TimeoutError, XQueue } from 'ngx-xqueue/core';
import { xBatched } from 'ngx-xqueue/runners';
import { never, setUp, times, watch } from '../../testing/harness.spec-helper';

describe('xBatched', () => {
  let clock, batches, starts;
  const double = async (numbers) => {
    batches.push(numbers);
    starts.push(clock.now());
    await clock.sleep(10);
    return numbers.map((n) => 2 * n);
  };

  beforeEach(() => {
    ({ clock, starts } = setUp());
    batches = [];
  });

  it('makes 20 calls for 1,000 lookups, and gives each caller its own result or error', async () => {
    const answer = (id) => (id % 7 ? `user ${id}` : new RangeError(`no user ${id}`));
    const bulk = jasmine.createSpy().and.callFake(async (ids) => ids.map(answer));
    const outcomes = await Promise.allSettled(
      times(1000, (id) => id).map(xBatched(bulk, { maxSize: 50 })),
    );
    expect(bulk.calls.allArgs().map(([ids]) => ids)).toEqual(
      times(20, (batch) => times(50, (i) => 50 * batch + i)),
    );
    expect(outcomes).toEqual(
      times(1000, (id) =>
        id % 7
          ? { status: 'fulfilled', value: answer(id) }
          : { status: 'rejected', reason: answer(id) },
      ),
    );
  });

  it('gathers for wait from the first call, unless the batch is full', async () => {
    const load = xBatched(double, { clock, wait: 100, maxSize: 3 });
    load(1);
    await clock.advance(60);
    load(2);
    await clock.advance(60);
    [3, 4, 5, 6].forEach((n) => load(n));
    await clock.advance(200);
    expect([batches, starts, clock.timerCount]).toEqual([
      [[1, 2], [3, 4, 5], [6]],
      [100, 120, 220],
      0,
    ]);
  });

  it('goes on filling a batch while it waits for its turn', async () => {
    const queue = new XQueue({ clock, rateLimit: { limit: 1, interval: 1000 } });
    const load = xBatched(double, { queue, maxSize: 4, wait: 1 });
    const results = [];
    for (let n = 0; n < 7; n++) {
      results.push(load(n));
      await clock.advance(100);
    }
    await clock.advance(2000);
    expect([batches, starts]).toEqual([
      [[0], [1, 2, 3, 4], [5, 6]],
      [1, 1001, 2001],
    ]);
    expect(await Promise.all(results)).toEqual(times(7, (n) => 2 * n));
  });

  it('puts a call from inside the bulk function into the next batch', async () => {
    let inner;
    const load = xBatched((numbers) => {
      inner ??= load(2);
      return double(numbers);
    });
    load(1);
    await clock.advance(10);
    expect([batches, await inner]).toEqual([[[1], [2]], 4]);
  });

  for (const [what, results, message] of [
    ['too few results', [1], /one result for each input; received 1 for 2/],
    ['too many results', [1, 2, 3], /received 3 for 2/],
    ['a string of the right length', 'ab', /must be an array; received "ab"/],
    ['nothing', undefined, /must be an array; received undefined/],
  ]) {
    it(`rejects every caller for ${what}`, async () => {
      const load = xBatched(() => results);
      await Promise.all(
        [1, 2].map((n) => expectAsync(load(n)).toBeRejectedWithError(TypeError, message)),
      );
    });
  }

  it('rejects only the callers of the batch that fails, and tells of each batch', async () => {
    const progress = [];
    const bulk = (numbers) => {
      if (numbers.includes(1)) throw 'down';
      return numbers;
    };
    const load = xBatched(bulk, { maxSize: 2, onProgress: (now) => progress.push(now) });
    const outcomes = await Promise.allSettled([1, 2, 3].map((n) => load(n)));
    expect(outcomes.map(({ value, reason }) => value ?? reason)).toEqual(['down', 'down', 3]);
    expect(progress.at(-1)).toEqual({ completed: 1, failed: 1, total: undefined });
  });

  it('lets a caller leave, and gives its place to another', async () => {
    const controller = new AbortController();
    const load = xBatched(double, { maxSize: 3 });
    const calls = [load(1), load(2, { signal: controller.signal })].map(watch);
    controller.abort('left');
    calls.push(...[load(3), load(4), load(5, { signal: controller.signal })].map(watch));
    await clock.advance(10);
    expect([batches, calls.map(({ value }) => value)]).toEqual([
      [[1, 3, 4]],
      [2, 'left', 6, 8, 'left'],
    ]);
  });

  it('spends nothing on a batch that every caller has left', async () => {
    const controller = new AbortController();
    const queue = new XQueue({ clock, autoStart: false });
    const calls = [0, 100].map((wait) => watch(xBatched(double, { queue, wait })(1, controller)));
    await clock.advance(1);
    expect(queue.size).toBe(1);
    controller.abort('left');
    expect([queue.size, clock.timerCount]).toEqual([0, 0]);
    queue.start();
    await clock.advance(200);
    expect([batches, calls.map(({ value }) => value)]).toEqual([[], ['left', 'left']]);
  });

  it('aborts a running batch only when its last caller has left', async () => {
    let signal;
    const load = xBatched((_, options) => ((signal = options.signal), never()));
    const [first, second] = times(2, () => new AbortController());
    [first, second].forEach((controller, n) => watch(load(n, controller)));
    await clock.advance(0);
    first.abort();
    expect(signal.aborted).toBeFalse();
    second.abort('last');
    expect(signal.reason).toBe('last');
  });

  it('keeps results with their callers when one leaves a running batch', async () => {
    const controller = new AbortController();
    const load = xBatched(double);
    const calls = [load(1, controller), load(2)].map(watch);
    await clock.advance(5);
    controller.abort('left');
    await clock.advance(5);
    expect(calls.map(({ value }) => value)).toEqual(['left', 4]);
  });

  it('retries a batch with those who still wait, and takes no new call into it', async () => {
    const controller = new AbortController();
    const bulk = (numbers, { attempt }) => (attempt < 2 ? Promise.reject('down') : double(numbers));
    const load = xBatched(bulk, { clock, retry: { retries: 1, delay: 100 } });
    const calls = [load(1, controller), load(2)].map(watch);
    await clock.advance(50);
    controller.abort('left');
    calls.push(watch(load(3)));
    await clock.advance(200);
    expect([batches, calls.map(({ value }) => value)]).toEqual([
      [[2], [3]],
      ['left', 4, 6],
    ]);
  });

  it('ends every call, and each later one, when its own signal aborts', async () => {
    const controller = new AbortController();
    const load = xBatched(never, {
      clock,
      concurrency: 1,
      maxSize: 2,
      wait: 50,
      signal: controller.signal,
    });
    const calls = times(5, (n) => watch(load(n)));
    await clock.advance(1);
    controller.abort('stop');
    calls.push(watch(load(5)));
    await clock.advance(0);
    expect([calls.map(({ value }) => value), clock.timerCount]).toEqual([Array(6).fill('stop'), 0]);
  });

  it('leaves no listener on a signal', async () => {
    const { signal } = new AbortController();
    const [added, removed] = ['addEventListener', 'removeEventListener'].map((name) =>
      spyOn(signal, name).and.callThrough(),
    );
    await xBatched((numbers) => numbers, { signal })(1, { signal });
    await xBatched(() => [], { signal })(1, { signal }).catch(() => {});
    expect([added.calls.count(), removed.calls.count()]).toEqual([2, 2]);
  });

  it('rejects a batch that times out, or that its queue turns away', async () => {
    const queue = new XQueue({ clock, concurrency: 1, maxSize: 1 });
    const load = xBatched(never, { queue, maxSize: 1, timeout: 10 });
    const calls = times(3, (n) => watch(load(n)));
    await clock.advance(10);
    queue.destroy();
    await clock.advance(0);
    expect(calls.map(({ value }) => value.constructor)).toEqual([
      TimeoutError,
      AbortError,
      QueueFullError,
    ]);
  });

  it('stops filling a queued batch whose cost depends on its inputs', async () => {
    const rateLimit = { limit: 3, interval: 1000 };
    const load = xBatched(double, {
      clock,
      rateLimit,
      maxSize: 3,
      cost: (numbers) => numbers.length,
    });
    for (const numbers of [
      [1, 2],
      [3, 4],
      [5, 6],
    ]) {
      numbers.forEach((n) => load(n));
      await clock.advance(1);
    }
    await clock.advance(3000);
    expect([batches, starts]).toEqual([
      [
        [1, 2],
        [3, 4],
        [5, 6],
      ],
      [0, 1000, 2000],
    ]);
  });

  it('names what is wrong with bad input', async () => {
    expect(() => xBatched()).toThrowError(TypeError, /fn must be a function/);
    expect(() => xBatched(never, { maxSize: 0 })).toThrowError(TypeError, /maxSize must be/);
    expect(() => xBatched(never, { wait: Infinity })).toThrowError(TypeError, /wait must be/);
    await expectAsync(xBatched(never)(1, { signal: {} })).toBeRejectedWithError(
      TypeError,
      /signal must be/,
    );
    await expectAsync(xBatched(never, { cost: () => -1 })(1)).toBeRejectedWithError(
      TypeError,
      /cost must be/,
    );
    const cost = jasmine.createSpy().and.throwError('no cost');
    await expectAsync(xBatched(never, { cost })(1)).toBeRejectedWithError('no cost');
  });
});
