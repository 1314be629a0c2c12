import { TestBed } from '@angular/core/testing';
import { injectQueue } from 'ngx-xqueue';
import { never } from '../testing/harness.spec-helper';
import { read, setUpLists } from './tasks.spec-helper';

describe("a task list's pause", () => {
  let clock, injector, listOf;

  beforeEach(() => ({ clock, injector, listOf } = setUpLists()));

  for (const options of [
    { concurrency: 1 },
    { concurrency: 1, needsNetwork: true },
    { queue: 'shared' },
    { queue: 'shared', lane: 'a' },
  ]) {
    it(`lets the running task end, and keeps the order, with ${JSON.stringify(options)}`, async () => {
      spyOnProperty(navigator, 'onLine').and.returnValue(true);
      const started = [];
      const list = listOf((input) => (started.push(input), clock.sleep(100)), options);
      list.addAll([1, 2, 3]);
      list.pause();
      list.add(4);
      await clock.advance(1000);
      expect([list.isPaused(), started]).toEqual([true, [1]]);
      expect(read(list, 'waitingFor')).toEqual([undefined, 'paused', 'paused', 'paused']);
      list.resume();
      expect(list.tasks()[2].waitingFor()).toBe(options.lane ? 'lane' : 'slot');
      await clock.advance(300);
      expect([list.isPaused(), started]).toEqual([false, [1, 2, 3, 4]]);
    });
  }

  it('holds no other work of a shared queue, also once the list has ended', async () => {
    const queue = TestBed.runInInjectionContext(() => injectQueue('shared'));
    const [paused, other] = [1, 2].map(() => listOf(() => clock.sleep(10), { queue }));
    paused.pause();
    for (const list of [paused, other]) list.addAll([1, 2]);
    const plain = queue.add(() => 'plain');
    await clock.advance(100);
    expect([read(paused, 'status'), read(other, 'status'), await plain]).toEqual([
      ['waiting', 'waiting'],
      ['done', 'done'],
      'plain',
    ]);
    injector.destroy();
    expect([queue.size(), await queue.add(() => 'later')]).toEqual([0, 'later']);
  });

  it('holds a retry, and gives it no time to start', async () => {
    const list = listOf(() => Promise.reject(new Error('No')), {
      queue: 'shared',
      retry: { retries: 1, delay: 100 },
    });
    const task = list.add(1);
    await clock.advance();
    expect([task.waitingFor(), task.startsIn()]).toEqual(['retry', 100]);
    list.pause();
    expect([task.waitingFor(), task.startsIn()]).toEqual(['paused', undefined]);
    await clock.advance(1000);
    expect(task.attempts()).toBe(1);
  });

  it('is how a list with autoStart: false begins', () => {
    const list = listOf(never, { autoStart: false });
    const task = list.add(1);
    expect(list.isPaused()).toBeTrue();
    list.resume();
    expect(task.status()).toBe('running');
  });
});

describe("a task's own pause", () => {
  for (const options of [{ concurrency: 1 }, { queue: 'shared' }]) {
    it(`lets the others pass, and keeps its place (${Object.keys(options)})`, async () => {
      const { clock, listOf } = setUpLists();
      const started = [];
      const list = listOf((n) => (started.push(n), clock.sleep(100)), options);
      const [first, second] = list.addAll([1, 2, 3, 4, 5]);
      first.pause();
      second.pause();
      expect([first.status(), second.waitingFor(), second.isPaused()]).toEqual([
        'running',
        'paused',
        true,
      ]);
      list.resume();
      await clock.advance(250);
      second.resume();
      await clock.advance(250);
      expect([started, list.counts().done, first.isPaused()]).toEqual([[1, 3, 4, 2, 5], 5, false]);
    });
  }
});
