import { XQueue } from 'ngx-xqueue/core';
import {
  xAll,
  xAllSettled,
  XBatch,
  xBatched,
  xMap,
  xMapSettled,
  XQueuer,
  xReduceUntil,
  xStream,
} from 'ngx-xqueue/runners';
import { never, setUp, times, watch } from '../testing/harness.spec-helper';

/** Each runs `task` three times, as three tasks. */
const RUNNERS = {
  xMap: (task, options) => xMap([1, 2, 3], task, options),
  xMapSettled: (task, options) => xMapSettled([1, 2, 3], task, options),
  xAll: (task, options) => xAll([task, task, task], options),
  xAllSettled: (task, options) => xAllSettled({ a: task, b: task, c: task }, options),
  xReduceUntil: (task, options) =>
    xReduceUntil([task, task, task], {
      ...options,
      initial: 0,
      merge: () => 0,
      condition: () => false,
    }),
  async xStream(task, options) {
    for await (const result of xStream([1, 2, 3], task, options)) void result;
  },
  async XBatch(task, options) {
    const batch = new XBatch(options);
    times(3, () => batch.add(task));
    await batch.allSettled();
  },
  XQueuer: async (task, options) =>
    new XQueuer({ ...options, worker: task, items: [1, 2, 3] }).onIdle(),
  xBatched: async (task, options) =>
    Promise.all([1, 2, 3].map(xBatched(async () => [await task()], { ...options, maxSize: 1 }))),
};

let clock, starts, names, task, warn;
const warnings = () => warn.calls.allArgs().flat();

for (const [name, run] of Object.entries(RUNNERS)) {
  describe(`the options of ${name}`, () => {
    beforeEach(() => {
      ({ clock, starts, task } = setUp());
      warn = spyOn(console, 'warn');
    });

    const rateLimit = { limit: 2, interval: 1000 };
    for (const [what, options, expected] of [
      ['intervalCap', { intervalCap: 1, interval: 10_000 }, [0, 10_000, 20_000]],
      ['cost', { rateLimit, cost: 2 }, [0, 1000, 2000]],
      ['actualCost', { rateLimit, cost: 2, actualCost: () => 0 }, [0, 10, 20]],
      [
        'a limit of requests',
        { rateLimit: { ...rateLimit, unit: 'requests' }, cost: 9 },
        [0, 0, 1000],
      ],
      ['transit', { rateLimit, transit: 5 }, [0, 0, 1005]],
      ['lane', { lane: 'one' }, [0, 10, 20]],
      ['perLane', { lane: 'one', perLane: { concurrency: 2 } }, [0, 0, 10]],
      ['reserve', { concurrency: 2, reserve: { share: 0.5 } }, [0, 10, 20]],
      ['priority', { concurrency: 2, reserve: { share: 0.5 }, priority: 1 }, [0, 0, 10]],
    ]) {
      it(`honour ${what}`, async () => {
        const running = run(task(10), { clock, ...options });
        await clock.advance(30_000);
        await running;
        expect([starts, warnings()]).toEqual([expected, []]);
      });
    }

    it('reach a shared queue', async () => {
      const queue = new XQueue({ autoStart: false });
      const options = { priority: 3, cost: 4, lane: 'sync', label: 'Syncing' };
      watch(run(never, { queue, ...options }));
      await clock.advance(0);
      expect(queue.inspect()[0]).toEqual(jasmine.objectContaining(options));
    });

    it('give one warning each when they are misspelt or have no effect', async () => {
      const options = {
        concurency: 1,
        store: undefined,
        resolveInOrder: true,
        throwOnTimeout: false,
        perLane: {},
        mine: 1,
      };
      await run(task(), options);
      await run(task(), options);
      const about = (option, remedy) =>
        jasmine.stringMatching(`"${option}" has no effect in ${name}\\. .*${remedy}`);
      expect(warnings()).toEqual(
        jasmine.arrayWithExactContents([
          about('concurency', '"concurrency"'),
          about('resolveInOrder', 'queue'),
          about('throwOnTimeout', 'failure'),
          ...(name === 'XBatch' ? [] : [about('perLane', '"lane"')]),
        ]),
      );
    });

    it('are refused when they contradict each other', async () => {
      for (const [options, message] of [
        [{ intervalCap: 1 }, /interval must be set when intervalCap is/],
        [{ queue: new XQueue(), intervalCap: 1, interval: 1 }, /intervalCap must be left out/],
        [{ queue: new XQueue(), perLane: {}, lane: 'a' }, /perLane must be left out/],
        [{ lane: 5 }, /lane must be a string/],
      ]) {
        await expectAsync(run(never, options)).toBeRejectedWithError(TypeError, message);
      }
    });
  });
}

describe('options that only some runners have', () => {
  beforeEach(() => (warn = spyOn(console, 'warn')));

  it('give a warning in the others', async () => {
    await xMap([], never, { buffer: 1, batchsize: 1, stopOnError: false });
    xStream([], never, { batchSize: 1 });
    new XQueuer({ onSucces: never }).configure({ autoStart: true });
    expect(warnings()).toEqual(
      [
        '"buffer" has no effect in xMap',
        '"stopOnError" has no effect in xMap',
        'Did you mean "batchSize"',
        '"batchSize" has no effect in xStream',
        'Did you mean "onSuccess"',
        '"autoStart" has no effect in XQueuer.configure',
      ].map((text) => jasmine.stringContaining(text)),
    );
  });

  it("may be changed on a queuer, and apply to the item that's next", async () => {
    ({ clock, starts, task } = setUp());
    const queuer = new XQueuer({
      clock,
      worker: task(),
      intervalCap: 2,
      interval: 100,
      items: [1, 2, 3, 4],
    });
    queuer.configure({ cost: 2 });
    await clock.advance(500);
    expect(starts).toEqual([0, 0, 100, 200]);
  });
});

describe('options that depend on the item', () => {
  beforeEach(() => ({ clock, starts, names, task } = setUp()));
  const work = (item) => task(10, item)();
  const lane = (item) => item[0];

  it('keep order within a lane, and let other lanes pass', async () => {
    const items = ['a1', 'a2', 'a3', 'b1', 'b2'];
    const results = xMap(items, work, { concurrency: 4, lane });
    await clock.advance(30);
    expect([await results, names, starts]).toEqual([
      items,
      ['a1', 'b1', 'a2', 'b2', 'a3'],
      [0, 0, 10, 10, 20],
    ]);
  });

  it('pull at most 1,000 items ahead from an endless input', () => {
    let pulled = 0;
    const endless = { [Symbol.iterator]: () => ({ next: () => ({ value: `a${pulled++}` }) }) };
    xMap(endless, never, { lane });
    expect(pulled).toBe(1 + 1000);
  });

  it('set priority, cost and label', async () => {
    const queue = new XQueue({ autoStart: false });
    xMap([1, 3, 2], never, {
      queue,
      priority: (n) => n,
      cost: (n) => 10 * n,
      label: (n) => `#${n}`,
    });
    expect(queue.inspect().map(({ label, cost }) => [label, cost])).toEqual([
      ['#3', 30],
      ['#2', 20],
      ['#1', 10],
    ]);
  });

  it('fail only their item when they throw or give a bad value', async () => {
    const outcomes = await xMapSettled([null, [5], 'a'], (item) => item, { lane });
    expect(outcomes.map(({ reason, value }) => reason?.constructor ?? value)).toEqual([
      TypeError,
      TypeError,
      'a',
    ]);
  });

  it("get the values of a settled stream's outcomes", async () => {
    const label = jasmine.createSpy().and.returnValue('text');
    const first = xStream([1, 0], (n) => n || Promise.reject('zero'), { settled: true });
    for await (const outcome of xStream(first, (n) => n, { settled: true, label })) void outcome;
    expect(label).toHaveBeenCalledOnceWith(1);
  });
});
