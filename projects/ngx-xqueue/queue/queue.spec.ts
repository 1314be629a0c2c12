import {
  ExpiredError,
  QueueFullError,
  TimeoutError,
  VERSION,
  XPriorityQueue,
  XQueue,
} from 'ngx-xqueue/core';
import { never, setUp, times, uncaughtDuring, watch } from '../testing/harness.spec-helper';

describe('XQueue', () => {
  describe('running', () => {
    it('starts a task inside add, and resolves its result', async () => {
      const { queue, starts, task } = setUp();
      const result = queue.add(task(0, 'done'));
      expect(starts).toEqual([0]);
      expect(await result).toBe('done');
    });

    it('fills a slot as soon as it is free', async () => {
      const { queue, clock, starts, task } = setUp({ concurrency: 2 });
      queue.addAll([task(100), task(30), task(30), task(30)]);
      expect(queue.stats).toEqual({ size: 2, pending: 2, isPaused: false, concurrency: 2 });
      await clock.advance(100);
      expect(starts).toEqual([0, 0, 30, 60]);
    });

    it('resolves addAll in the order of the tasks', async () => {
      const { queue, clock, task } = setUp();
      const all = queue.addAll([task(20, 'a'), task(10, 'b'), () => 'c']);
      await clock.advance(20);
      expect(await all).toEqual(['a', 'b', 'c']);
    });

    it('runs nothing before start() or after pause()', async () => {
      const { queue, clock, starts, addMany } = setUp({ autoStart: false, concurrency: 1 });
      addMany(2, 10);
      await clock.advance(5);
      expect(queue.start()).toBe(queue);
      queue.pause();
      await clock.advance(50);
      expect([starts, queue.isPaused, queue.size]).toEqual([[5], true, 1]);
    });

    it('follows a change of concurrency', async () => {
      const { queue, clock, addMany } = setUp({ concurrency: 1 });
      addMany(6, 10);
      queue.concurrency = 3;
      expect(queue.pending).toBe(3);
      queue.concurrency = 1;
      await clock.advance(10);
      expect(queue.pending).toBe(1);
    });

    it('settles in the order of adding with resolveInOrder', async () => {
      const { queue, clock, task } = setUp({ resolveInOrder: true });
      const log = [];
      const note = (value) => log.push([value, clock.now()]);
      queue.add(task(20, 'slow')).then(note);
      queue.add(() => Promise.reject('failed')).catch(note);
      queue.add(task(10, 'quick')).then(note);
      await clock.advance(20);
      expect(log).toEqual([
        ['slow', 20],
        ['failed', 20],
        ['quick', 20],
      ]);
    });

    it('rejects one task more than maxSize', async () => {
      const { queue, addMany } = setUp({ name: 'mail', concurrency: 1, maxSize: 2 });
      addMany(3, 10);
      await expectAsync(queue.add(never)).toBeRejectedWithError(QueueFullError, /2 tasks.*"mail"/);
      expect(queue.size).toBe(2);
    });

    it('has a version', () => expect(VERSION).toMatch(/^\d+\.\d+\.\d+/));
  });

  describe('order', () => {
    for (const queueClass of [undefined, XPriorityQueue, class extends XPriorityQueue {}]) {
      it(`goes by priority and then by arrival, with ${queueClass ? queueClass.name || 'a subclass' : 'no queueClass'}`, async () => {
        const { queue, names, task } = setUp({ concurrency: 1, autoStart: false, queueClass });
        for (const [id, priority] of Object.entries({
          a: 0,
          b: 5,
          c: undefined,
          d: 5,
          e: -1,
          f: 0,
        })) {
          queue.add(task(0, id), { id, priority });
        }
        queue.setPriority('f', 9);
        queue.setPriority('e', 0);
        queue.setPriority('nobody', 1);
        expect(queue.sizeBy({ priority: 5 })).toBe(2);
        await queue.start().onIdle();
        expect(names.join('')).toBe('fbdace');
      });
    }

    class Stack {
      static options = [];
      items = [];
      get size() {
        return this.items.length;
      }
      enqueue(run, options) {
        Stack.options.push(options);
        this.items.push(run);
      }
      dequeue() {
        return this.items.pop();
      }
    }

    it('takes the order of a queueClass with only enqueue, dequeue and size', async () => {
      const { queue, names, task } = setUp({ concurrency: 1, queueClass: Stack });
      for (const id of 'abcd') queue.add(task(0, id), { id, tenant: 't' });
      queue.cancel('c');
      expect(queue.size).toBe(2);
      await queue.onIdle();
      expect(names.join('')).toBe('adb');
      expect(Stack.options.at(-1)).toEqual({ id: 'd', tenant: 't', priority: 0 });
    });

    it('lets a queueClass choose at the moment that quota is free', async () => {
      const rateLimit = { limit: 1, interval: 100 };
      const { queue, clock, names, task } = setUp({ queueClass: Stack, rateLimit });
      for (const id of 'abc') queue.add(task(0, id));
      await clock.advance(200);
      expect(names.join('')).toBe('acb');
    });
  });

  describe('timeouts', () => {
    it('reject with TimeoutError', async () => {
      const { queue, clock } = setUp({ timeout: 100 });
      const slow = watch(queue.add(() => clock.sleep(1000)));
      await clock.advance(100);
      expect(slow).toEqual({ state: 'rejected', value: jasmine.any(TimeoutError) });
    });

    it('can resolve undefined, abort the signal and free the slot', async () => {
      const { queue, clock, starts, task } = setUp({
        concurrency: 1,
        timeout: 100,
        throwOnTimeout: false,
      });
      let signal;
      const slow = watch(queue.add((options) => ((signal = options.signal), never())));
      queue.add(task());
      await clock.advance(100);
      expect(slow).toEqual({ state: 'resolved', value: undefined });
      expect(signal.reason).toBeInstanceOf(TimeoutError);
      expect(starts).toEqual([100]);
    });

    it("lets a task's own timeout and throwOnTimeout win", async () => {
      const { queue, clock } = setUp({ timeout: 100, throwOnTimeout: false });
      const longer = watch(queue.add(never, { timeout: 300, throwOnTimeout: true }));
      const endless = watch(queue.add(never, { timeout: Infinity }));
      const shorter = watch(queue.add(never, { timeout: 10 }));
      await clock.advance(10);
      expect(shorter.state).toBe('resolved');
      await clock.advance(289);
      expect(longer.state).toBe('pending');
      await clock.advance(1);
      expect(longer.value).toBeInstanceOf(TimeoutError);
      expect([endless.state, clock.timerCount]).toEqual(['pending', 0]);
    });

    it('counts running only, where maxWait counts waiting only', async () => {
      const { queue, clock, task } = setUp({ concurrency: 1, maxWait: 100 });
      queue.timeout = 90;
      const results = times(3, (i) => watch(queue.add(task(80, i))));
      await clock.advance(160);
      expect(results.map(({ value }) => value)).toEqual([0, 1, jasmine.any(ExpiredError)]);
    });

    it("passes on a task's own TimeoutError", async () => {
      const error = new TimeoutError();
      const { queue } = setUp({ timeout: 100 });
      await expectAsync(queue.add(() => Promise.reject(error))).toBeRejectedWith(error);
    });
  });

  describe('retry', () => {
    const failTwice =
      (log, clock) =>
      ({ attempt }) => {
        log.push(clock.now());
        if (attempt < 3) throw new Error(`attempt ${attempt}`);
        return 'done';
      };

    it('backs off exponentially, with jitter', async () => {
      spyOn(Math, 'random').and.returnValues(0, 0.5);
      const { queue, clock, starts } = setUp({ retry: { retries: 2 } });
      const result = queue.add(failTwice(starts, clock));
      await clock.advance(1000);
      expect(await result).toBe('done');
      expect(starts).toEqual([0, 250, 625]);
      expect(queue.counts).toEqual({ added: 1, completed: 1, failed: 0, canceled: 0, retried: 2 });
    });

    it('rejects with the last error when retries run out or `when` says no', async () => {
      const { queue, clock } = setUp();
      for (const retry of [
        { retries: 1, delay: 0 },
        { retries: 5, delay: 0, when: (_, attempt) => attempt < 2 },
      ]) {
        await expectAsync(queue.add(failTwice([], clock), { retry })).toBeRejectedWithError(
          'attempt 2',
        );
      }
    });

    it('gives up its slot, keeps its place, and keeps the queue from being idle', async () => {
      const { queue, clock, names, task } = setUp({ concurrency: 1 });
      const flaky = ({ attempt }) => (names.push('a'), attempt < 2 ? Promise.reject() : 0);
      queue.add(flaky, { retry: { retries: 1, delay: () => 15 } });
      for (const name of 'bcd') queue.add(task(10, name));
      await clock.advance(30);
      expect(names.join('')).toBe('abcad');

      queue.add(flaky, { retry: { retries: 1, delay: 50 } });
      const idle = watch(queue.onIdle());
      await clock.advance(49);
      expect([idle.state, queue.size, queue.pending]).toEqual(['pending', 1, 0]);
    });

    it('runs a timed-out task again with a fresh signal', async () => {
      const { queue, clock } = setUp({ timeout: 10, retry: { retries: 1, delay: 5 } });
      const result = queue.add(({ attempt, signal }) => (attempt < 2 ? never() : signal.aborted));
      await clock.advance(15);
      expect(await result).toBe(false);
    });

    it("rejects with the task's error when the policy itself throws", async () => {
      const { queue } = setUp({ retry: { retries: 1, delay: () => NaN } });
      const errors = await uncaughtDuring(() =>
        expectAsync(queue.add(() => Promise.reject('own'))).toBeRejectedWith('own'),
      );
      expect(`${errors}`).toContain('retry.delay()');
    });
  });

  describe('events and waiters', () => {
    it("tells of a task's life in order", async () => {
      const { queue, clock, task } = setUp();
      const log = [];
      for (const event of ['add', 'active', 'empty', 'completed', 'next', 'pendingZero', 'idle']) {
        queue.on(event, (...args) => log.push([event, ...args].join()));
      }
      queue.add(task(25, 'x'));
      await clock.advance(25);
      expect(log).toEqual([
        'add',
        'active',
        'empty',
        'completed,x,25',
        'next',
        'pendingZero',
        'idle',
      ]);
    });

    it('hands the error listener the task, which can be added again', async () => {
      const { queue } = setUp();
      const task = jasmine.createSpy().and.returnValues(Promise.reject('no'), 'yes');
      const again = new Promise((resolve) =>
        queue.once('error', (_, failed) => resolve(queue.add(failed, { priority: 9 }))),
      );
      queue.addDetached(task);
      expect(await again).toBe('yes');
    });

    it('tells of timeouts, retries, cancellations and rate limiting', async () => {
      const { queue, clock } = setUp({ timeout: 10, rateLimit: { limit: 1, interval: 100 } });
      const log = [];
      for (const event of ['timeout', 'retry', 'cancel', 'rateLimit', 'rateLimitCleared']) {
        queue.on(event, () => log.push(`${event} ${clock.now()}`));
      }
      queue.add(never, { id: 'a', retry: { retries: 1, delay: 5 } });
      await clock.advance(101);
      queue.cancel('a');
      expect(log).toEqual([
        'timeout 10',
        'retry 10',
        'rateLimit 15',
        'rateLimitCleared 100',
        'cancel 101',
      ]);
    });

    it('resolves each waiter at its moment', async () => {
      const { queue, clock, addMany } = setUp({ concurrency: 2 });
      addMany(5, 10);
      const at = (waiter) => waiter.then(() => clock.now());
      const moments = [
        queue.onSizeLessThan(2),
        queue.onEmpty(),
        queue.onSlotFree(),
        queue.onPendingZero(),
        queue.onIdle(),
      ].map(at);
      await clock.advance(30);
      expect(await Promise.all(moments)).toEqual([10, 20, 20, 30, 30]);
    });

    it('rejects onError with the next failure', async () => {
      const { queue } = setUp();
      const next = queue.onError();
      queue.addDetached(() => Promise.reject('broken'));
      await expectAsync(next).toBeRejectedWith('broken');
    });

    it('reports a detached failure that nobody listens for', async () => {
      const error = new Error('lost');
      expect(
        await uncaughtDuring(() => setUp().queue.addDetached(() => Promise.reject(error))),
      ).toEqual([error]);
    });

    it('goes on when listeners throw', async () => {
      const { queue } = setUp({ concurrency: 1 });
      for (const event of ['add', 'active', 'completed', 'next']) {
        queue.on(event, () => {
          throw new Error(event);
        });
      }
      const errors = await uncaughtDuring(async () =>
        expect(await queue.addAll([() => 1, () => 2])).toEqual([1, 2]),
      );
      expect([errors.length, queue.pending]).toEqual([8, 0]);
    });

    it('lists its tasks, under ids that cancel accepts', () => {
      const { queue } = setUp({ concurrency: 1 });
      queue.add(never, { id: 'first' });
      queue.add(never, { priority: 2, cost: 3 });
      const [first, second] = queue.inspect();
      expect(first).toEqual(
        jasmine.objectContaining({
          id: 'first',
          state: 'running',
          priority: 0,
          cost: 1,
          attempt: 1,
        }),
      );
      expect(second).toEqual(
        jasmine.objectContaining({
          id: jasmine.any(String),
          state: 'waiting',
          priority: 2,
          cost: 3,
          attempt: 0,
        }),
      );
      expect([queue.cancel(second.id), queue.cancel(second.id)]).toEqual([true, false]);
    });

    it('lets a subclass keep statistics of its own', async () => {
      class Monitored extends XQueue {
        constructor(options) {
          super(options);
          this.stats = { time: 0 };
          this.on('completed', (_, milliseconds) => (this.stats.time += milliseconds));
        }
      }
      const { clock, task } = setUp();
      const queue = new Monitored({ clock });
      queue.addAll([task(5), task(7)]);
      await clock.advance(7);
      expect(queue.stats).toEqual({ time: 12 });
    });
  });

  describe('options', () => {
    const bad = [
      ['concurrency', 0, 'an integer from 1, or Infinity; received 0'],
      ['concurrency', 1.5, 'received 1.5'],
      ['concurrency', '2', 'received "2"'],
      ['timeout', -1, 'a number above 0, or Infinity; received -1'],
      ['timeout', null, 'received null'],
      ['maxWait', NaN, 'received NaN'],
      ['transit', Infinity, 'a finite number from 0'],
      ['rateLimit', { limit: 0, interval: 1 }, 'rateLimit.limit'],
      [
        'rateLimit',
        [{ limit: 1 }],
        'rateLimit.interval must be a finite number above 0; received undefined',
      ],
      ['retry', { retries: -1 }, 'retry.retries'],
      ['retry', 3, 'an object'],
      ['signal', {}, 'an AbortSignal'],
      ['priority', 'high', 'a number'],
    ];
    for (const [name, value, words] of bad) {
      it(`refuses ${name}: ${JSON.stringify(value)} in the same words everywhere`, async () => {
        const { queue } = setUp();
        const error = await queue.add(never, { [name]: value }).catch((error) => error);
        expect(error).toBeInstanceOf(TypeError);
        expect(error.message).toContain(name);
        expect(error.message).toContain(words);
        expect(() => new XQueue({ [name]: value })).toThrowError(TypeError, error.message);
        if (name in queue)
          expect(() => (queue[name] = value)).toThrowError(TypeError, error.message);
        expect(queue.counts.added).toBe(0);
      });
    }

    it('rejects a promise given in place of a task', async () => {
      await expectAsync(setUp().queue.add(never())).toBeRejectedWithError(
        TypeError,
        /task must be a function; received \[object Promise]/,
      );
    });

    it('takes undefined for the default, and leaves the objects as they are', async () => {
      const rateLimit = Object.freeze([Object.freeze({ limit: 5, interval: 10 })]);
      const queue = new XQueue(
        Object.freeze({ concurrency: undefined, rateLimit, intervalCap: 5, interval: 10 }),
      );
      expect(await queue.add(() => 1, Object.freeze({ id: 'a', timeout: undefined }))).toBe(1);
      expect(queue.concurrency).toBe(Infinity);
    });
  });
});
