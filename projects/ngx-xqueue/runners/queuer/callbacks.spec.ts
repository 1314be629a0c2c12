import { QueueFullError, XQueue } from 'ngx-xqueue/core';
import { XQueuer } from 'ngx-xqueue/runners';
import { never, setUp, times, uncaughtDuring } from '../../testing/harness.spec-helper';

describe("XQueuer's callbacks", () => {
  it('may refer to the queuer, since none runs inside the constructor', async () => {
    const called = new Set();
    const errors = await uncaughtDuring(() => {
      const note = (name) => () => void called.add(queuer && name);
      const queuer = new XQueuer({
        items: ['stale', 'good', 'bad', 'one too many'],
        maxSize: 3,
        worker: (item) => {
          note('worker')();
          if (item === 'bad') throw item;
        },
        isExpired: (item) => note('isExpired')() ?? item === 'stale',
        ...Object.fromEntries(
          ['onChange', 'onReject', 'onExpire', 'onSuccess', 'onError', 'onProgress'].map((name) => [
            name,
            note(name),
          ]),
        ),
      });
      expect(called.size).toBe(0);
    });
    expect([errors, called.size]).toEqual([[], 8]);
  });

  it('have caught up by the first use of the queuer', () => {
    const onReject = jasmine.createSpy();
    const queuer = new XQueuer({
      worker: never,
      concurrency: 1,
      maxSize: 2,
      items: [1, 2, 3],
      onReject,
    });
    expect([queuer.running(), queuer.items(), onReject.calls.allArgs()]).toEqual([[1], [2], [[3]]]);
  });

  for (const callback of ['onChange', 'onExpire']) {
    it(`may peek in ${callback} past 20,000 expired items`, async () => {
      let isStale = false;
      const errors = await uncaughtDuring(() => {
        const queuer = new XQueuer({
          items: times(20_001, (n) => n),
          isExpired: (n) => isStale && n < 20_000,
          [callback]: () => queuer.peek(),
        });
        expect(queuer.peek()).toBe(0);
        isStale = true;
        expect([queuer.peek(), queuer.counts.expired]).toEqual([20_000, 20_000]);
      });
      expect(errors).toEqual([]);
    });
  }

  it('may stop, start or clear the queuer in onChange', () => {
    for (const method of ['stop', 'start', 'clear']) {
      const onChange = jasmine.createSpy().and.callFake(() => queuer[method]());
      const queuer = new XQueuer({ onChange });
      queuer.add(1);
      expect(onChange.calls.count()).toBeLessThan(4);
    }
  });

  it('may stop the queuer while a turn skips expired items, and the turn still ends', async () => {
    const queuer = new XQueuer({
      worker: (item) => item,
      items: ['stale', 'fresh'],
      isExpired: (item) => item === 'stale',
      onExpire: () => queuer.stop(),
    });
    await queuer.onIdle();
    expect([queuer.isPaused, queuer.counts.completed]).toEqual([true, 1]);
  });

  it('may take the item that isExpired is asked about', () => {
    let isAsking = false;
    const isExpired = (item) => {
      if (isAsking || item !== 'a') return false;
      isAsking = true;
      return !!queuer.take();
    };
    const queuer = new XQueuer({ items: [...'abc'], isExpired });
    expect([queuer.peek(), queuer.items()]).toEqual(['b', ['b', 'c']]);
  });

  it('hear of a full shared queue, and the queuer stops and keeps its items', async () => {
    const queue = new XQueue({ autoStart: false, maxSize: 1 });
    queue.add(() => {});
    const [worker, onError] = times(2, () => jasmine.createSpy());
    const queuer = new XQueuer({ queue, worker, onError });
    const errors = await uncaughtDuring(() => queuer.add('a'));
    expect([errors, queuer.isPaused, queuer.items(), queuer.counts.failed]).toEqual([
      [],
      true,
      ['a'],
      0,
    ]);
    expect(onError).toHaveBeenCalledOnceWith(jasmine.any(QueueFullError), 'a');
    queue.start();
    queuer.start();
    expect(worker).toHaveBeenCalledTimes(1);
  });

  it('hear of an isExpired that throws, which is uncaught only without onError', async () => {
    const onError = jasmine.createSpy();
    const options = {
      worker: never,
      items: ['a'],
      isExpired: jasmine.createSpy().and.throwError('no'),
    };
    expect(await uncaughtDuring(() => new XQueuer({ ...options, onError }))).toEqual([]);
    expect(onError).toHaveBeenCalledOnceWith(new Error('no'), 'a');
    expect(await uncaughtDuring(() => new XQueuer(options))).toEqual([new Error('no')]);
  });
});

describe("XQueuer's expired items", () => {
  const isExpired = (item) => item === 'stale';

  for (const limit of [
    { wait: 200 },
    { wait: 200, cost: 5 },
    { intervalCap: 1, interval: 200 },
    { rateLimit: { limit: 5, interval: 1000, burst: 1 } },
  ]) {
    it(`spend nothing of ${JSON.stringify(limit)}`, async () => {
      const { clock, starts, task } = setUp();
      const queuer = new XQueuer({ clock, worker: () => task()(), isExpired, ...limit });
      for (const item of ['stale', 'a', 'stale']) queuer.add(item);
      await clock.advance(250);
      for (const item of ['b', 'c']) queuer.add(item);
      await clock.advance(1000);
      expect(starts).toEqual([0, 250, 450]);
    });
  }
});
