import { HttpClient, HttpEventType, provideHttpClient } from '@angular/common/http';
import { HttpTestingController, provideHttpClientTesting } from '@angular/common/http/testing';
import {
  Component,
  computed,
  createEnvironmentInjector,
  EnvironmentInjector,
  signal,
} from '@angular/core';
import { TestBed } from '@angular/core/testing';
import { injectQueue, injectTasks, provideXQueue, TimeoutError, withQueue } from 'ngx-xqueue';
import { ManualClock, provideXQueueTesting } from 'ngx-xqueue/testing';
import { never, times, uncaughtDuring, until } from '../testing/harness.spec-helper';

describe('injectTasks', () => {
  let clock, injector;

  beforeEach(() => {
    clock = new ManualClock();
    TestBed.configureTestingModule({
      providers: [
        provideHttpClient(),
        provideHttpClientTesting(),
        provideXQueue(withQueue('shared', { concurrency: 1 })),
        provideXQueueTesting({ clock, keepLimits: true }),
      ],
    });
    injector = createEnvironmentInjector([], TestBed.inject(EnvironmentInjector));
  });

  const listOf = (worker, options = {}) => injectTasks<any, any>(worker, { ...options, injector }); // eslint-disable-line @typescript-eslint/no-explicit-any
  const doubleSlowly = (input) => clock.sleep(100).then(() => input * 2);
  const read = (list, name) => list.tasks().map((task) => task[name]());

  it('follows each task from its place in line to its result', async () => {
    const list = listOf(doubleSlowly, { concurrency: 1 });
    list.addAll([1, 2, 3]);
    expect(read(list, 'status')).toEqual(['running', 'waiting', 'waiting']);
    expect(read(list, 'position')).toEqual([undefined, 1, 2]);
    list.add(4, { priority: 1 });
    expect(read(list, 'position')).toEqual([undefined, 2, 3, 1]);
    await clock.advance(100);
    expect(read(list, 'status')).toEqual(['done', 'waiting', 'waiting', 'running']);
    expect([read(list, 'progress'), list.progress()]).toEqual([[1, 0, 0, 0], 0.25]);
    await clock.advance(300);
    expect([read(list, 'result'), list.progress()]).toEqual([[2, 4, 6, 8], 1]);
  });

  it('keeps a failure as state, and reports it nowhere', async () => {
    const error = new Error('No');
    const list = listOf((input) => (input ? Promise.reject(error) : never()), { timeout: 50 });
    const uncaught = await uncaughtDuring(() => {
      list.addAll([true, false]);
      return clock.advance(50);
    });
    expect(uncaught).toEqual([]);
    expect(read(list, 'status')).toEqual(['failed', 'failed']);
    expect(read(list, 'error')).toEqual([error, jasmine.any(TimeoutError)]);
  });

  it('cancels a running task through its signal, and a waiting one before it starts', () => {
    const signals = [];
    const list = listOf((_, { signal }) => (signals.push(signal), never()), { concurrency: 1 });
    list.addAll([1, 2, 3]);
    list.cancelAll();
    expect(read(list, 'status')).toEqual(['canceled', 'canceled', 'canceled']);
    expect(read(list, 'error')).toEqual([undefined, undefined, undefined]);
    expect(signals.map((signal) => signal.aborted)).toEqual([true]);
  });

  it("counts the queue's clear() and cancel(id) and the caller's abort as cancellations", () => {
    const list = listOf(never, { queue: 'shared' });
    const queue = injectQueue('shared', { injector });
    const controller = new AbortController();
    list.add(1, { signal: AbortSignal.abort('early') });
    list.add(2, { id: 'two' });
    list.add(3, { signal: controller.signal });
    list.add(4);
    controller.abort(new Error('Any reason'));
    queue.clear();
    queue.cancel('two');
    expect(read(list, 'status')).toEqual(times(4, () => 'canceled'));
    list.tasks()[2].retry();
    expect(list.tasks()[2].status()).toBe('running');
  });

  it('retries only what failed or was canceled, and keeps its row', async () => {
    const runs = [];
    const list = listOf(async (input) => {
      runs.push(input);
      if (runs.length === 1) throw new Error('Once');
    });
    const [flaky, fine, canceled] = list.addAll(['flaky', 'fine', 'canceled']);
    canceled.cancel();
    fine.retry();
    await clock.advance();
    fine.retry();
    list.retryFailed();
    expect([flaky.status(), flaky.error(), canceled.status()]).toEqual([
      'running',
      undefined,
      'canceled',
    ]);
    canceled.retry();
    await clock.advance();
    expect(runs).toEqual(['flaky', 'fine', 'canceled', 'flaky', 'canceled']);
    expect(read(list, 'status')).toEqual(['done', 'done', 'done']);
  });

  it('removes tasks for good', async () => {
    const list = listOf(doubleSlowly, { concurrency: 1 });
    const [, second, third] = list.addAll([1, 2, 3]);
    await clock.advance(100);
    second.remove();
    second.retry();
    list.clearFinished();
    expect([list.tasks(), second.status(), third.status()]).toEqual([
      [third],
      'canceled',
      'running',
    ]);
  });

  it('waits again between attempts, and ignores the progress of an attempt that has ended', async () => {
    const setters = [];
    const list = listOf((_, { setProgress }) => (setters.push(setProgress), never()), {
      timeout: 100,
      retry: { retries: 1, delay: 1000 },
    });
    const task = list.add(1);
    const after = (progress) => (setters[0](progress), task.progress());
    expect([0.5, NaN, 7, -1, 0.3].map(after)).toEqual([0.5, 0.5, 1, 0, 0.3]);
    expect(() => after('half')).toThrowError(TypeError, /progress must be a number/);
    await clock.advance(100);
    expect([task.status(), task.progress(), task.startsIn()]).toEqual(['waiting', 0, 1000]);
    await clock.advance(1000);
    expect([task.status(), after(0.9)]).toEqual(['running', 0]);
  });

  it('takes progress from the larger transfer of a request, and its response as the result', async () => {
    const http = TestBed.inject(HttpClient);
    const list = injectTasks(
      (file: File) =>
        http.post<string>('/files', file, { observe: 'events', reportProgress: true }),
      { injector, queue: 'shared' },
    );
    const task = list.add(new File(['text'], 'notes.txt'));
    expect(injectQueue('shared', { injector }).inspect()[0].label).toBe('notes.txt');
    const request = TestBed.inject(HttpTestingController).expectOne('/files');
    const after = ([type, loaded, total]) => (
      request.event({ type, loaded, total }),
      task.progress()
    );
    const { Sent, UploadProgress: up, DownloadProgress: down } = HttpEventType;
    const events = [
      [up, 40, 100],
      [Sent],
      [up, 100, 100],
      [down, 1, 10],
      [down, 5],
      [down, 100, 1000],
    ];
    expect(events.map(after)).toEqual([0.4, 0, 1, 1, 1, 0.1]);
    request.flush('stored');
    await clock.advance();
    expect(task.result().body).toBe('stored');
  });

  describe('startsIn', () => {
    for (const [name, options] of Object.entries({
      'a window': { rateLimit: { limit: 5, interval: 1000 } },
      'a bucket': { rateLimit: { limit: 5, interval: 1000, burst: 2 } },
      'two limits': {
        rateLimit: [
          { limit: 3, interval: 1000 },
          { limit: 10, interval: 5000 },
        ],
      },
      'a rate limit and ample slots': { concurrency: 3, rateLimit: { limit: 5, interval: 2000 } },
    })) {
      it(`is within 10% under ${name}`, async () => {
        const starts = [];
        const list = listOf(() => (starts.push(clock.now()), clock.sleep(20)), options);
        list.addAll(times(30, (i) => i));
        await clock.advance(50);
        const firstWaiting = starts.length;
        const estimates = read(list, 'startsIn').slice(firstWaiting);
        await clock.advance(20_000);
        expect(estimates.length).toBeGreaterThan(20);
        estimates.forEach((estimate, i) => {
          const actual = starts[firstWaiting + i] - 50;
          expect(Math.abs(estimate - actual)).toBeLessThanOrEqual(actual / 10);
        });
      });
    }

    it('counts down while it is read, and sets no timer otherwise', async () => {
      const list = listOf(() => 1, { rateLimit: { limit: 1, interval: 10_000 } });
      const [, task] = list.addAll([1, 2]);
      await clock.advance();
      const timers = clock.timerCount;
      expect(task.startsIn()).toBe(10_000);
      await clock.advance(4000);
      expect(clock.timerCount).toBe(timers);
      expect(task.startsIn()).toBe(6000);
    });

    it('is undefined for a task that waits for a slot, for its lane or in a paused queue', () => {
      const rateLimit = { limit: 100, interval: 1000 };
      for (const options of [{ concurrency: 1 }, { lane: 'one' }, { autoStart: false }]) {
        const [, task] = listOf(never, { ...options, rateLimit }).addAll([1, 2]);
        expect([task.status(), task.startsIn()]).toEqual(['waiting', undefined]);
      }
    });
  });

  it("ends its own tasks with its owner, and leaves a shared queue's others", () => {
    const queue = TestBed.runInInjectionContext(() => injectQueue('shared'));
    const worker = jasmine.createSpy().and.callFake(never);
    const [shared, own] = [listOf(worker, { queue }), listOf(worker, { concurrency: 1 })];
    queue.addDetached(never);
    for (const list of [shared, own]) list.addAll([1, 2]);
    expect(read(shared, 'position')).toEqual([1, 2]);
    injector.destroy();
    for (const list of [shared, own]) {
      list.add(3);
      list.tasks()[0].retry();
      expect(read(list, 'status')).toEqual(['canceled', 'canceled', 'canceled']);
    }
    expect([queue.pending(), queue.size(), worker.calls.count()]).toEqual([1, 0, 1]);
  });

  it('fails a task that its queue refuses', () => {
    const [, , refused] = listOf(never, { concurrency: 1, maxSize: 1 }).addAll([1, 2, 3]);
    expect([refused.status(), refused.error()]).toEqual([
      'failed',
      jasmine.objectContaining({ name: 'QueueFullError' }),
    ]);
  });

  it('may be called from a computed, which then depends on nothing that the worker reads', () => {
    const source = signal(1);
    const list = listOf(() => source());
    const added = computed(() => list.add(1));
    const first = added();
    source.set(2);
    first.cancel();
    expect(added()).toBe(first);
  });

  it('names the cause of bad input, and adds nothing', () => {
    const list = listOf(never);
    expect(() => listOf(undefined)).toThrowError(/worker must be a function/);
    expect(() => listOf(never, { concurrency: 0 })).toThrowError(/concurrency must be/);
    expect(() => listOf(never, { queue: {} })).toThrowError(/queue must be a name/);
    expect(() => listOf(never, { queue: 'shared', concurrency: 2 })).toThrowError(
      /concurrency must be left out/,
    );
    expect(() => list.add(1, { cost: -1 })).toThrowError(/cost must be/);
    expect(() => list.addAll('abc')).toThrowError(/inputs must be an array/);
    expect([list.addAll(null), list.tasks(), list.progress()]).toEqual([[], [], 0]);
  });

  it('keeps a template up to date', async () => {
    @Component({
      template: '@for (task of list.tasks(); track task) {{{ task.position() ?? task.status() }};}',
    })
    class Rows {
      list = injectTasks(doubleSlowly, { concurrency: 1 });
    }
    const fixture = TestBed.createComponent(Rows);
    const shows = (text) => until(() => fixture.nativeElement.textContent === text);
    fixture.componentInstance.list.addAll([1, 2, 3]);
    await shows('running;1;2;');
    await clock.advance(100);
    await expectAsync(shows('done;running;1;')).toBeResolved();
  });
});
