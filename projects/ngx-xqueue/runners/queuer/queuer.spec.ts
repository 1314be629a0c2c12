import { XQueue } from 'ngx-xqueue/core';
import { fromCallback, XQueuer } from 'ngx-xqueue/runners';
import { never, setUp, times, uncaughtDuring } from '../../testing/harness.spec-helper';

describe('XQueuer', () => {
  let clock, starts, names, task, worker;

  beforeEach(() => {
    ({ clock, starts, names, task } = setUp());
    worker = (item) => task(10, item)();
  });

  it('is a queue, a stack or both by hand', () => {
    const queuer = new XQueuer({ items: [1, 2, 3] });
    queuer.add(0, 'front');
    expect([
      queuer.peek(),
      queuer.peek('back'),
      queuer.take(),
      queuer.take('back'),
      queuer.items(),
    ]).toEqual([0, 3, 0, 3, [1, 2]]);
    queuer.add(9, 1);
    queuer.add(8, 'front');
    expect([queuer.items(), queuer.take(2), queuer.take(7), queuer.counts.taken]).toEqual([
      [8, 1, 9, 2],
      9,
      undefined,
      3,
    ]);
    expect(() => queuer.take(-1)).toThrowError(TypeError, /position/);
  });

  it('orders by priority, and by arrival among equals', () => {
    const queuer = new XQueuer({ getPriority: Math.floor, items: [1, 3, 2, 2.5] });
    queuer.add(2.1, 'front');
    expect(queuer.items()).toEqual([3, 2.1, 2, 2.5, 1]);
  });

  it('works last in, first out, with a wait between starts', async () => {
    const queuer = new XQueuer({ clock, worker, takeFrom: 'back', wait: 1000 });
    for (const item of 'abc') queuer.add(item);
    await clock.advance(1500);
    queuer.add('d');
    await clock.advance(2000);
    expect([names.join(''), starts]).toEqual(['acdb', [0, 1000, 2000, 3000]]);
  });

  it('processes items at its concurrency once started, and tells of each', async () => {
    const log = [];
    const queuer = new XQueuer({
      worker: async (item) => (
        await clock.sleep(10),
        item ? item.toUpperCase() : Promise.reject('empty')
      ),
      items: ['hello', '', 'world'],
      concurrency: 2,
      autoStart: false,
      onSuccess: (...args) => log.push(args),
      onError: (...args) => log.push(args),
    });
    queuer.start();
    expect([queuer.running(), queuer.items(), queuer.isIdle]).toEqual([
      ['hello', ''],
      ['world'],
      false,
    ]);
    const idleAt = queuer.onIdle().then(() => clock.now());
    await clock.advance(20);
    expect([log, await idleAt]).toEqual([
      [
        ['HELLO', 'hello'],
        ['empty', ''],
        ['WORLD', 'world'],
      ],
      20,
    ]);
    expect(queuer.counts).toEqual(jasmine.objectContaining({ added: 3, completed: 2, failed: 1 }));
  });

  it('runs functions that were pushed, unshifted and spliced in', async () => {
    const results = [];
    const job = (result) => fromCallback((done) => done(null, result));
    const queuer = new XQueuer({
      autoStart: false,
      worker: (run, options) => run(options),
      onSuccess: (result) => results.push(result),
    });
    for (const [result, position] of [['two'], ['four'], ['five'], ['one', 'front'], ['three', 2]])
      queuer.add(job(result), position);
    queuer.start();
    await queuer.onIdle();
    expect(results).toEqual(['one', 'two', 'three', 'four', 'five']);
  });

  it('turns items away when full', () => {
    const onReject = jasmine.createSpy();
    const queuer = new XQueuer({ maxSize: 2, onReject });
    expect([...'abc'].map((item) => queuer.add(item))).toEqual([true, true, false]);
    expect([queuer.isFull, queuer.counts.rejected, onReject.calls.allArgs()]).toEqual([
      true,
      1,
      [['c']],
    ]);
  });

  it('expires items by age or by a test, and then holds no timer', async () => {
    const expired = [];
    const queuer = new XQueuer({
      clock,
      maxWait: 100,
      isExpired: (item) => item === 'stale',
      onExpire: (item) => expired.push(item),
      items: ['old'],
    });
    await clock.advance(60);
    for (const item of ['stale', 'fresh']) queuer.add(item);
    await clock.advance(40);
    expect([queuer.take(), expired, queuer.counts.expired, clock.timerCount]).toEqual([
      'fresh',
      ['old', 'stale'],
      2,
      0,
    ]);
  });

  it('stops, executes by hand, clears and resets', async () => {
    const onChange = jasmine.createSpy();
    const queuer = new XQueuer({ worker, concurrency: 1, items: [...'abcd'], onChange });
    queuer.stop();
    const executed = queuer.execute('back');
    await clock.advance(100);
    expect([await executed, names, queuer.isPaused]).toEqual(['d', ['a', 'd'], true]);
    onChange.calls.reset();
    queuer.clear();
    expect([queuer.isEmpty, await queuer.execute(), onChange.calls.count()]).toEqual([
      true,
      undefined,
      1,
    ]);
    queuer.reset(true);
    expect([queuer.size, queuer.counts.completed]).toEqual([4, 0]);
  });

  it('takes new options while it runs', () => {
    const queuer = new XQueuer({ worker: never, concurrency: 1, items: [1, 2, 3, 4] });
    queuer.configure({ concurrency: 3 });
    expect([queuer.pending, queuer.options.concurrency]).toEqual([3, 3]);
  });

  it('retries the same item, and reports a failure that nobody hears', async () => {
    const failing = jasmine.createSpy().and.callFake((item) => Promise.reject(new Error(item)));
    const errors = await uncaughtDuring(() =>
      new XQueuer({
        worker: failing,
        concurrency: 1,
        retry: { retries: 1, delay: 0 },
        items: ['a', 'b'],
      }).onIdle(),
    );
    expect([failing.calls.allArgs().map(([item]) => item), errors.length]).toEqual([
      [...'aabb'],
      2,
    ]);
  });

  it('aborts its running items on destroy', async () => {
    let signal;
    const queuer = new XQueuer({
      worker: (_, options) => ((signal = options.signal), never()),
      concurrency: 1,
      items: [1, 2],
    });
    const idle = queuer.onIdle();
    queuer.destroy();
    await idle;
    expect([signal.aborted, queuer.add(3)]).toEqual([true, false]);
  });

  it('stops and keeps its items when a shared queue is cleared', () => {
    const queue = new XQueue({ autoStart: false });
    const queuer = new XQueuer({ worker, queue, items: [1, 2] });
    queue.clear();
    expect([queuer.isPaused, queuer.items()]).toEqual([true, [1, 2]]);
  });

  it("outwaits a shared queue's maxWait", async () => {
    const queue = new XQueue({ clock, maxWait: 10 });
    queue.holdFor(50);
    new XQueuer({ worker, queue, items: ['a'] }).add('b', 'front');
    await clock.advance(50);
    expect(names).toEqual(['b', 'a']);
  });

  it('works through 100,000 items without overflowing the stack', async () => {
    const queuer = new XQueuer({ worker: (n) => n, items: times(1e5, (n) => n) });
    await queuer.onIdle();
    expect(queuer.counts.completed).toBe(1e5);
  });
});
