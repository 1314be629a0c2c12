import fc from 'fast-check';
import { never, times } from '../../testing/harness.spec-helper';
import { countsOf, read, setUpLists } from '../tasks.spec-helper';

describe("a task list's counts and totals", () => {
  let clock, injector, listOf;

  beforeEach(() => ({ clock, injector, listOf } = setUpLists()));

  const fileOf = (size) => new File([new Uint8Array(size)], `${size}.bin`);

  it('show that nothing is done when all was canceled, or has failed', async () => {
    const [canceled, failed] = [listOf(never), listOf(() => Promise.reject(new Error('No')))];
    for (const list of [canceled, failed]) list.addAll([1, 2, 3, 4]);
    canceled.cancelAll();
    await clock.advance();
    expect([canceled.counts(), canceled.totals(), canceled.progress()]).toEqual([
      countsOf({ canceled: 4 }),
      { done: 0, total: 0, perSecond: 0, timeLeft: 0 },
      0,
    ]);
    expect([failed.counts(), failed.totals(), failed.progress()]).toEqual([
      countsOf({ failed: 4 }),
      { done: 0, total: 4, perSecond: 0, timeLeft: 0 },
      0,
    ]);
  });

  it('weigh files by their size', async () => {
    const list = listOf((file) => (file.size > 1000 ? never() : 'stored'));
    list.addAll([1000, 999_000, 0].map(fileOf));
    await clock.advance();
    expect(list.totals()).toEqual(jasmine.objectContaining({ done: 1000, total: 1_000_000 }));
    expect(read(list, 'status')).toEqual(['done', 'running', 'done']);
  });

  it('fail only the task that has no proper weight, and never start it', async () => {
    const weigh = (input) => (input === 'throws' ? JSON.parse('{') : input);
    const list = listOf(() => 'done', { weigh });
    list.addAll([2, -1, NaN, '3', Infinity, 'throws', 0.5]);
    await clock.advance();
    const refusal = (value) =>
      new TypeError(`ngx-xqueue: weigh() must be a finite number from 0; received ${value}`);
    expect(read(list, 'error').slice(1, 6)).toEqual([
      ...[-1, NaN, '"3"', Infinity].map(refusal),
      jasmine.any(SyntaxError),
    ]);
    list.retryFailed();
    expect(read(list, 'attempts')).toEqual([1, 0, 0, 0, 0, 0, 1]);
    expect([list.counts(), list.totals().total]).toEqual([countsOf({ done: 2, failed: 5 }), 2.5]);
  });

  it('tell by attempts which canceled tasks were sent', async () => {
    const list = listOf(never, { concurrency: 2, timeout: 150, retry: { retries: 1, delay: 0 } });
    const [first] = list.addAll([1, 2, 3, 4]);
    await clock.advance(200);
    list.cancelAll();
    expect(read(list, 'attempts')).toEqual([2, 2, 0, 0]);
    first.retry();
    expect(first.attempts()).toBe(3);
  });

  it('agree with a count of the tasks, whatever happens to them', async () => {
    const actions = [
      'add',
      'add',
      'progress',
      'resolve',
      'reject',
      'cancel',
      'retry',
      'remove',
      'clear',
    ];
    const steps = fc.array(fc.tuple(fc.constantFrom(...actions), fc.nat(99)), {
      minLength: 20,
      maxLength: 60,
    });
    const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);
    const property = fc.asyncProperty(steps, async (steps) => {
      const list = listOf(
        (input, { setProgress }) =>
          new Promise((resolve, reject) => Object.assign(input, { resolve, reject, setProgress })),
        { concurrency: 3, weigh: ({ weight }) => weight, retry: { retries: 1, delay: 0 } },
      );
      for (const [action, n] of steps) {
        const task = list.tasks()[n % list.tasks().length];
        if (action === 'add') list.add({ weight: n / 7 });
        else if (action === 'clear') list.clearFinished();
        else if (action === 'progress') task?.input.setProgress?.(n / 99);
        else (task?.[action] ? task : task?.input)?.[action]?.();
        await Promise.resolve();

        const having = (...statuses) =>
          list.tasks().filter((task) => statuses.includes(task.status()));
        const counts = Object.keys(countsOf({})).map((status) => [status, having(status).length]);
        const done = having('waiting', 'running', 'done').map(
          (task) => task.progress() * task.input.weight,
        );
        const total = having('waiting', 'running', 'done', 'failed').map(
          (task) => task.input.weight,
        );
        expect(list.counts()).toEqual(Object.fromEntries(counts));
        expect(list.totals().done).toBeCloseTo(sum(done), 9);
        expect(list.totals().total).toBeCloseTo(sum(total), 9);
        if (sum(total)) expect(list.progress()).toBeCloseTo(sum(done) / sum(total), 9);
      }
      list.cancelAll();
      list.clearFinished();
      expect(list.totals()).toEqual({ done: 0, total: 0, perSecond: 0, timeLeft: 0 });
    });
    await fc.assert(property, { seed: 32, numRuns: 25 });
  });

  describe('timeLeft', () => {
    const inSteps = async (size, { setProgress }) => {
      for (let sent = 1; sent <= size; sent++) {
        await clock.sleep(200);
        setProgress(sent / size);
      }
    };
    for (const [name, inputs, worker, options] of [
      ['quick rows', times(300, () => 100), (ms) => clock.sleep(ms), { concurrency: 6 }],
      [
        'slow tasks that report nothing',
        times(20, () => 5000),
        (ms) => clock.sleep(ms),
        { concurrency: 2 },
      ],
      [
        'rows of uneven length',
        times(200, (i) => 100 + ((i * 73) % 200)),
        (ms) => clock.sleep(ms),
        { concurrency: 4 },
      ],
      ['unequal files', [3, 60, 10, 25, 2], inSteps, { concurrency: 1, weigh: (size) => size }],
    ]) {
      it(`is within 20% for ${name}, from a tenth done to nine tenths`, async () => {
        const list = listOf(worker, options);
        list.addAll(inputs);
        const estimates = [];
        while (list.counts().running) {
          const { done, total, timeLeft } = list.totals();
          if (done >= total / 10 && done < total * 0.9) estimates.push([clock.now(), timeLeft]);
          await clock.advance(100);
        }
        const errors = estimates.map(([time, timeLeft]) =>
          Math.abs(timeLeft / (clock.now() - time) - 1),
        );
        expect(errors.length).toBeGreaterThan(30);
        expect(Math.max(...errors)).toBeLessThan(0.2);
      });
    }

    it('is unknown before any work, in a pause and at a standstill, and a pause costs no speed', async () => {
      const list = listOf((input) => (input < 40 ? clock.sleep(100) : never()), { concurrency: 1 });
      const speed = () => [Math.round(list.totals().perSecond), list.totals().timeLeft];
      list.addAll(times(50, (i) => i));
      expect(speed()).toEqual([0, undefined]);
      await clock.advance(1000);
      expect(speed()).toEqual([10, 4000]);
      list.pause();
      await clock.advance(60_000);
      expect(speed()).toEqual([0, undefined]);
      list.resume();
      await clock.advance(900);
      expect(speed()).toEqual([10, 3000]);
      await clock.advance(8000);
      expect(speed()).toEqual([0, undefined]);
    });

    it('follows a change of speed', async () => {
      const list = listOf((input) => clock.sleep(input < 50 ? 100 : 500), { concurrency: 1 });
      list.addAll(times(100, (i) => i));
      await clock.advance(20_000);
      expect(list.totals().perSecond).toBeCloseTo(2, 5);
    });

    it('has a timer only while it is read', async () => {
      const list = listOf(never);
      list.add(1);
      list.totals();
      await clock.advance(1000);
      expect(clock.timerCount).toBe(0);
      list.totals();
      injector.destroy();
      expect(clock.timerCount).toBe(0);
    });
  });
});
