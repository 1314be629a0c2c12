import { Component, computed, effect, inject, signal } from '@angular/core';
import { TestBed } from '@angular/core/testing';
import {
  CancelError,
  provideXQueue,
  TimeoutError,
  withDefaults,
  XCancelableService,
  XPriorityQueueService,
  XQueueService,
  XSequentialQueueService,
  XTimeoutService,
} from 'ngx-xqueue';
import { EMPTY, NEVER, Observable, of, Subject } from 'rxjs';
import { never, observe, setUp, watch } from '../../testing/harness.spec-helper';

describe('the services', () => {
  let clock, starts, names, task;

  function get(service, defaults = {}) {
    ({ clock, starts, names, task } = setUp());
    TestBed.configureTestingModule({
      providers: [provideXQueue(withDefaults({ clock, ...defaults }))],
    });
    return TestBed.inject(service);
  }

  it('work with no set-up', async () => {
    for (const service of [XQueueService, XPriorityQueueService, XSequentialQueueService]) {
      expect(await TestBed.inject(service).add(() => 1)).toBe(1);
    }
    expect(await TestBed.inject(XCancelableService).from(of(1))).toBe(1);
    expect(await TestBed.inject(XTimeoutService).timeout(Promise.resolve(1))).toBe(1);
  });

  it('live and die with a component that provides them', async () => {
    @Component({ template: '', providers: [XQueueService, XCancelableService, XTimeoutService] })
    class Owner {
      work = [
        inject(XQueueService).add(never),
        inject(XCancelableService).from(NEVER),
        inject(XTimeoutService).timeout(never()),
      ].map(watch);
    }
    const root = watch(get(XQueueService).add(never));
    const fixture = TestBed.createComponent(Owner);
    fixture.destroy();
    await clock.advance();
    expect(fixture.componentInstance.work.map(({ value }) => value.name)).toEqual([
      'AbortError',
      'CancelError',
      'CancelError',
    ]);
    expect([root.state, clock.timerCount]).toEqual(['pending', 0]);
  });

  describe('XQueueService', () => {
    it('shows its state and progress as signals', async () => {
      const queue = get(XQueueService, { concurrency: 1, rateLimit: { limit: 1, interval: 20 } });
      const state = () => [
        queue.size(),
        queue.pending(),
        queue.isIdle(),
        queue.isRateLimited(),
        queue.progress(),
      ];
      expect(state()).toEqual([0, 0, true, false, 0]);
      queue.addAll([task(10), task(10)]);
      expect(state()).toEqual([1, 1, false, false, 0]);
      await clock.advance(10);
      expect(state()).toEqual([1, 0, false, true, 0.5]);
      await clock.advance(20);
      expect(state()).toEqual([0, 0, true, false, 1]);
      queue.pause();
      queue.add(task());
      expect([queue.progress(), queue.isPaused(), queue.counts().completed]).toEqual([0, true, 2]);
    });

    it('takes the last value of an Observable, and unsubscribes on a timeout', async () => {
      const queue = get(XQueueService, { timeout: 10 });
      expect(await queue.addAll([() => of(1, 2), () => EMPTY])).toEqual([2, undefined]);
      const source = new Subject();
      const slow = watch(queue.add(() => source));
      await clock.advance(10);
      expect([slow.value, source.observed]).toEqual([jasmine.any(TimeoutError), false]);
    });

    it('gives its events as an Observable', async () => {
      const queue = get(XQueueService);
      const { values, subscription } = observe(queue.events);
      await queue.add(() => 'x');
      subscription.unsubscribe();
      expect(values).toContain({ type: 'completed', args: ['x', 0] });
      expect(queue.queue.eventNames()).toEqual([]);
    });

    it('can be called from computed and effect, and adds no dependencies to them', async () => {
      const queue = get(XQueueService);
      const read = signal(0);
      const run = jasmine.createSpy().and.callFake(() => read.set(read() + 1));
      queue.size();
      await computed(() => queue.add(run))();
      TestBed.runInInjectionContext(() => effect(() => queue.add(run)));
      TestBed.tick();
      read.set(10);
      TestBed.tick();
      expect(run).toHaveBeenCalledTimes(2);
    });
  });

  it('XPriorityQueueService runs one task at a time, by level or number', async () => {
    const queue = get(XPriorityQueueService);
    for (const priority of ['normal', 'background', 'low', 150, 'critical', 'high']) {
      queue.add(task(0, priority), { priority, id: `${priority}` });
    }
    queue.setPriority('background', 'high');
    await expectAsync(queue.add(never, { priority: 'urgent' })).toBeRejectedWithError(
      TypeError,
      /"critical".*received "urgent"/,
    );
    await queue.onIdle();
    expect(names).toEqual(['normal', 'critical', 150, 'background', 'high', 'low']);
  });

  it('XSequentialQueueService never runs two at once, whatever the defaults', async () => {
    const queue = get(XSequentialQueueService, { concurrency: 5 });
    queue.add(task(50), { id: 'a' });
    queue.add(task());
    queue.cancel('a');
    await clock.advance(50);
    expect(starts).toEqual([0, 50]);
  });

  it('XCancelableService cancels executors, functions and Observables', async () => {
    const service = get(XCancelableService);
    const stopped = [];
    const all = [
      service.create((_, __, onCancel) => onCancel(() => stopped.push('executor'))),
      service.from(({ signal }) => ((signal.onabort = () => stopped.push('function')), never())),
      service.from(new Observable(() => () => stopped.push('Observable'))),
    ];
    service.cancelAll('Enough');
    for (const cancelable of all)
      await expectAsync(cancelable).toBeRejectedWithError(CancelError, 'Enough');
    expect(stopped).toEqual(['executor', 'function', 'Observable']);
  });

  describe('XTimeoutService', () => {
    it('takes its default from the injector', async () => {
      const limited = watch(get(XTimeoutService, { timeout: 70 }).timeout(never()));
      await clock.advance(70);
      expect(limited.value).toEqual(new TimeoutError('Timed out after 70 ms'));
    });

    it('passes on the values of an Observable until time runs out', async () => {
      const service = get(XTimeoutService);
      const source = new Subject();
      const failing = observe(service.timeout(source, { milliseconds: 50 }));
      const spared = observe(
        service.timeout(source, { milliseconds: 50, fallback: () => 'spare' }),
      );
      source.next(1);
      await clock.advance(50);
      expect([failing.values, failing.error]).toEqual([[1], jasmine.any(TimeoutError)]);
      expect([spared.values, spared.isComplete, source.observed]).toEqual([
        [1, 'spare'],
        true,
        false,
      ]);
    });

    it('stops its timer when the subscriber leaves', () => {
      get(XTimeoutService).timeout(NEVER).subscribe().unsubscribe();
      expect(clock.timerCount).toBe(0);
    });
  });
});
