import { AbortError, TimeoutError, XQueue } from 'ngx-xqueue/core';
import {
  fromCallback,
  xAll,
  xAllSettled,
  xMap,
  xMapSettled,
  xReduceUntil,
} from 'ngx-xqueue/runners';
import { never, setUp, times, watch } from '../../testing/harness.spec-helper';

let clock, starts, task;
const fulfilled = (value) => ({ status: 'fulfilled', value });
const rejected = (reason) => ({ status: 'rejected', reason });
const run = async (promise) => (watch(promise), await clock.advance(60_000), promise);

describe('xMap', () => {
  beforeEach(() => ({ clock, starts, task } = setUp()));

  for (const [how, options] of Object.entries({
    'all at once': {},
    'one by one': { concurrency: 1 },
    'in batches': { batchSize: 2 },
  })) {
    it(`gives the last result, all results or their concatenation, ${how}`, async () => {
      const plusTen = (n) => task(10 - n, n + 10)();
      expect(
        await run(xMap([1, 2, 3, 4, 5, 6, 7, 1, 2, 3], plusTen, { ...options, collect: 'last' })),
      ).toBe(13);
      expect(await run(xMap([1, 2, 3], plusTen, options))).toEqual([11, 12, 13]);
      expect(
        await xMap('abc', async (letter) => [letter, '1', '2'], { ...options, collect: 'concat' }),
      ).toEqual([...'a12b12c12']);
      await expectAsync(
        xMap([4, 2, 0, 5], (n) => n || Promise.reject('a zero'), options),
      ).toBeRejectedWith('a zero');
    });
  }

  for (const [options, expected] of [
    [{ concurrency: 2 }, [0, 0, 200, 400, 600, 800]],
    [{ batchSize: 2 }, [0, 0, 1000, 1000, 1200, 1200]],
    [{ rateLimit: { limit: 2, interval: 4000 } }, [0, 0, 4000, 4000, 8000, 8000]],
  ]) {
    it(`with ${JSON.stringify(options)} starts at ${expected}`, async () => {
      await run(
        xMap([1000, 200, 200, 200, 200, 200], (duration) => task(duration)(), {
          clock,
          ...options,
        }),
      );
      expect(starts).toEqual(expected);
    });
  }

  it('gives an empty result for empty input', async () => {
    expect(
      await Promise.all([
        xMap([], never),
        xMap([], never, { collect: 'last' }),
        xMapSettled([], never),
        xAll([]),
        xAll({}),
      ]),
    ).toEqual([[], undefined, [], [], {}]);
  });

  it('pulls one item ahead, and on a failure starts nothing more, aborts and closes the source', async () => {
    const log = [];
    function* numbers() {
      try {
        for (let n = 0; ; n++) yield (log.push(`pull ${n}`), n);
      } finally {
        log.push('closed');
      }
    }
    const fn = (n, _, { signal }) => {
      log.push(`start ${n}`);
      signal.onabort = () => log.push(`abort ${n}`);
      return n ? Promise.reject('no') : never();
    };
    await expectAsync(xMap(numbers(), fn, { concurrency: 2 })).toBeRejectedWith('no');
    expect(log).toEqual(['pull 0', 'start 0', 'pull 1', 'start 1', 'pull 2', 'abort 0', 'closed']);
  });

  it('starts nothing after a function that throws at once', async () => {
    const fn = jasmine.createSpy().and.throwError('at once');
    await expectAsync(xMap([1, 2, 3], fn)).toBeRejectedWithError('at once');
    expect(fn).toHaveBeenCalledTimes(1);
  });

  it('reads an async iterable, and fails with its error', async () => {
    async function* letters(fails) {
      yield* 'ab';
      if (fails) throw 'broken source';
    }
    expect(await xMap(letters(), (letter, index) => letter + index)).toEqual(['a0', 'b1']);
    await expectAsync(xMapSettled(letters(true), never)).toBeRejectedWith('broken source');
  });

  it("has core's timeouts and retries, and tells of progress", async () => {
    const progress = [];
    const options = {
      clock,
      timeout: 10,
      retry: { retries: 1, delay: 0 },
      onProgress: (now) => progress.push(now),
    };
    const outcomes = await run(
      xMapSettled([2, 3], (needs, _, { attempt }) => (attempt < needs ? never() : 'ok'), options),
    );
    expect(outcomes).toEqual([fulfilled('ok'), rejected(jasmine.any(TimeoutError))]);
    expect(progress).toEqual([0, 1].map((failed) => ({ completed: 1, failed, total: 2 })));
  });

  it('ends on abort, settled or not, even while the source is silent', async () => {
    const controller = new AbortController();
    const options = { signal: controller.signal };
    const silent = { [Symbol.asyncIterator]: () => ({ next: never }) };
    const runs = [
      xMap([1], never, options),
      xMapSettled([1], never, options),
      xMap(silent, never, options),
    ];
    controller.abort('stop');
    runs.push(xMap([], never, options));
    expect(await Promise.allSettled(runs)).toEqual(times(4, () => rejected('stop')));
  });

  it("shares a queue's limits, and aborts only its own tasks", async () => {
    const queue = new XQueue({ concurrency: 2, clock });
    const foreign = queue.add(task(50, 'foreign'));
    await expectAsync(
      run(xMap([1, 2, 3], (n) => task(10)().then(() => n < 2 || Promise.reject('no')), { queue })),
    ).toBeRejectedWith('no');
    expect([starts, await foreign]).toEqual([[0, 0, 10], 'foreign']);
  });

  it('runs 100,000 items without overflowing the stack', async () => {
    for (const concurrency of [1, Infinity])
      expect(
        await xMap(
          times(1e5, (n) => n),
          (n) => n,
          { concurrency, collect: 'last' },
        ),
      ).toBe(99_999);
  });

  it("gives core's errors for bad input", async () => {
    for (const [args, message] of [
      [[[], never, { concurrency: 0 }], /concurrency must be an integer from 1/],
      [[[], never, { batchSize: 1.5 }], /batchSize must be/],
      [[[], never, { collect: 'first' }], /collect must be one of/],
      [[[], never, { queue: new XQueue(), concurrency: 2 }], /concurrency must be left out/],
      [[5, never], /items must be iterable; received 5/],
      [[[]], /fn must be a function/],
    ]) {
      await expectAsync(xMap(...args)).toBeRejectedWithError(TypeError, message);
    }
  });
});

describe('xAll and fromCallback', () => {
  beforeEach(() => ({ clock, starts, task } = setUp()));
  const later = (delay, ...args) =>
    fromCallback((done) => clock.setTimer(() => done(...args), delay));

  it('keep the shape of a list or a record', async () => {
    expect(await run(xAll([later(100, null, 'one'), later(50, null, 'two')]))).toEqual([
      'one',
      'two',
    ]);
    expect(await run(xAll({ users: later(9, null, ['al']), posts: () => ['p'] }))).toEqual({
      users: ['al'],
      posts: ['p'],
    });
  });

  it('take __proto__ for a key like any other', async () => {
    const result = await xAll({ ['__proto__']: () => ({ polluted: true }) });
    expect([Object.keys(result), result.polluted]).toEqual([['__proto__'], undefined]);
  });

  it('fail at the first error, or list every outcome', async () => {
    const tasks = { mail: later(1, null, 'sent'), post: later(2, 'down'), slow: later(1000) };
    const failedAt = xAll(tasks).catch((error) => [error, clock.now()]);
    expect(await run(xAllSettled(tasks))).toEqual({
      mail: fulfilled('sent'),
      post: rejected('down'),
      slow: fulfilled(undefined),
    });
    expect(await failedAt).toEqual(['down', 2]);
  });

  it('take the first of several calls, in each style, and what is thrown', async () => {
    const outcomes = await xAllSettled([
      fromCallback((done) => (done(null, 1), done('late'))),
      fromCallback((done, { attempt }) => (done(attempt + 1), done(9)), 'result'),
      fromCallback((resolve, reject) => (reject(undefined), resolve(3)), 'executor'),
      fromCallback(jasmine.createSpy().and.throwError('at once')),
      fromCallback(() => Promise.reject('async')),
      'no task',
    ]);
    expect(outcomes).toEqual([
      fulfilled(1),
      fulfilled(2),
      rejected(undefined),
      rejected(new Error('at once')),
      rejected('async'),
      rejected(jasmine.any(TypeError)),
    ]);
  });

  it('time out a function that never calls back', async () => {
    await expectAsync(
      run(xAll([fromCallback(() => {})], { clock, timeout: 100 })),
    ).toBeRejectedWithError(TimeoutError);
  });
});

describe('xReduceUntil', () => {
  beforeEach(() => ({ clock, starts, task } = setUp()));
  const sumTo = (goal) => ({
    initial: 0,
    merge: (sum, n) => sum + n,
    condition: (sum) => sum >= goal,
  });
  const tasks = () => [task(12, 2), task(11, 3), task(1, 7)];

  it('merges in input order, whichever ends first', async () => {
    expect([await run(xReduceUntil(tasks(), sumTo(5))), starts]).toEqual([5, [0, 0, 0]]);
  });

  it('gives the merge of all if nothing satisfies it', async () => {
    expect([await run(xReduceUntil(tasks(), sumTo(99))), await xReduceUntil([], sumTo(1))]).toEqual(
      [12, 0],
    );
  });

  it('aborts what it no longer needs', async () => {
    let signal;
    expect(
      await xReduceUntil([() => 5, (options) => ((signal = options.signal), never())], sumTo(5)),
    ).toBe(5);
    expect(signal.reason).toBeInstanceOf(AbortError);
  });

  it('rejects when merge throws', async () => {
    await expectAsync(
      xReduceUntil([() => 1, never], {
        ...sumTo(5),
        merge: jasmine.createSpy().and.throwError('no'),
      }),
    ).toBeRejectedWithError('no');
  });
});
