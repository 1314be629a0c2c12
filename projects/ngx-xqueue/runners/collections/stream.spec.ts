import { xMap, xStream } from 'ngx-xqueue/runners';
import { never, setUp, watch } from '../../testing/harness.spec-helper';

describe('xStream', () => {
  let clock, starts, names, task;
  beforeEach(() => ({ clock, starts, names, task } = setUp()));

  const drain = (stream) => xMap(stream, (value) => value);

  function endless(log) {
    return (async function* () {
      try {
        for (;;) yield log.pulled++;
      } finally {
        log.isClosed = true;
      }
    })();
  }

  it('chains into a pipeline', async () => {
    const doubled = xStream([1, 2, 3, 4, 5], async (n) => n * 2, { concurrency: 3 });
    expect(await drain(xStream(doubled, async (n) => n + 10, { concurrency: 2 }))).toEqual([
      12, 14, 16, 18, 20,
    ]);
    expect(await drain(xStream([], never))).toEqual([]);
  });

  for (const [order, second, at] of [
    ['completion', [1, 3, 2], [2000, 3000, 4000]],
    ['input', [1, 2, 3], [2000, 4000, 4020]],
  ]) {
    it(`feeds a second stage in ${order} order, with an interval between its starts`, async () => {
      const first = xStream(
        [2000, 4000, 3000],
        (duration, i) => clock.sleep(duration).then(() => i + 1),
        { concurrency: 3, order },
      );
      drain(
        xStream(first, (n) => task(1000, n)(), {
          clock,
          concurrency: 3,
          rateLimit: { limit: 1, interval: 20 },
        }),
      );
      await clock.advance(9000);
      expect([names, starts]).toEqual([second, at]);
    });
  }

  it('carries a failure to the end of a settled pipeline', async () => {
    const first = xStream([1, 2, 3], (n) => (n === 1 ? Promise.reject('first') : n), {
      settled: true,
    });
    const second = xStream(first, (n) => (n === 2 ? Promise.reject('second') : n * 10), {
      settled: true,
    });
    expect((await drain(second)).map(({ reason, value }) => reason ?? value)).toEqual([
      'first',
      'second',
      30,
    ]);
  });

  it('gives the results before a failure, then throws it once', async () => {
    const stream = xStream([1, 2, 3], (n) => (n === 2 ? Promise.reject('no') : n), {
      concurrency: 1,
    });
    const steps = await Promise.allSettled([stream.next(), stream.next(), stream.next()]);
    expect(steps.map(({ reason, value }) => reason ?? value)).toEqual([
      { done: false, value: 1 },
      'no',
      { done: true, value: undefined },
    ]);
  });

  it('pulls nothing until it is read, and no more than its buffer behind a slow item or reader', async () => {
    const log = { pulled: 0 };
    const stream = xStream(endless(log), (n) => (n ? n : clock.sleep(1000)), { concurrency: 4 });
    await clock.advance();
    expect(log.pulled).toBe(0);
    stream.next();
    await clock.advance(999);
    expect(log.pulled).toBe(8);
    await clock.advance(1000);
    expect(log.pulled).toBe(9);
  });

  it('closes its source and aborts what runs when the reader leaves', async () => {
    const log = { pulled: 0 };
    const signals = [];
    for await (const n of xStream(
      endless(log),
      (n, _, { signal }) => (n < 3 ? n : (signals.push(signal), never())),
      { concurrency: 2 },
    )) {
      if (n < 2) continue;
      await clock.advance();
      break;
    }
    expect([log.isClosed, signals.map(({ aborted }) => aborted)]).toEqual([true, [true, true]]);
  });

  it('closes every stage, even while one waits for a slow item', async () => {
    const log = { pulled: 0 };
    let signal;
    const last = xStream(
      xStream(endless(log), (_, __, options) => ((signal = options.signal), never()), {
        concurrency: 1,
      }),
      never,
    );
    const waiting = watch(last.next());
    await clock.advance();
    await last.return();
    await clock.advance();
    expect([waiting.value.done, signal.aborted, log.isClosed]).toEqual([true, true, true]);
  });

  it('throws on abort, even when every result is ready', async () => {
    const controller = new AbortController();
    const stream = xStream([1, 2, 3], (n) => n, { signal: controller.signal });
    await stream.next();
    await clock.advance();
    controller.abort('stop');
    await expectAsync(stream.next()).toBeRejectedWith('stop');
  });

  it('throws for bad options at once', () => {
    expect(() => xStream([], never, { order: 'any' })).toThrowError(
      TypeError,
      /order must be one of/,
    );
  });
});
