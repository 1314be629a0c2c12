import { Component, ErrorHandler, signal } from '@angular/core';
import { TestBed } from '@angular/core/testing';
import { injectTasks, provideXQueue, withOwner } from 'ngx-xqueue';
import { unsavedWorkGuard } from 'ngx-xqueue/forms';
import { read, setUpLists } from './tasks.spec-helper';

describe("a component's task list", () => {
  const broken = new Error('Row 3 is broken');
  let clock, errors, user;

  function open(options = {}) {
    [errors, user] = [[], signal(undefined)];
    ({ clock } = setUpLists([
      provideXQueue(withOwner(user)),
      { provide: ErrorHandler, useValue: { handleError: (error) => errors.push(error) } },
    ]));
    const work = (row) => clock.sleep(100).then(() => (row === 3 ? Promise.reject(broken) : row));

    @Component({ template: '' })
    class Page {
      list = injectTasks(work, { ...(!options.queue && { concurrency: 1 }), ...options });
    }

    const fixture = TestBed.createComponent(Page);
    const { list } = fixture.componentInstance;
    list.addAll([1, 2, 3, 4]);
    const guard = unsavedWorkGuard({ confirm: () => false });
    const routeAsks = async () =>
      !(await TestBed.runInInjectionContext(() => guard(fixture.componentInstance)));
    return {
      list,
      routeAsks,
      leave: () => fixture.destroy(),
      statuses: () => read(list, 'status').join(' '),
    };
  }

  for (const queue of [undefined, 'shared']) {
    it(`goes on unasked when it is left, and reports a failure then (queue: ${queue})`, async () => {
      const { routeAsks, leave, statuses } = open({ queue });
      expect(await routeAsks()).toBe(false);
      leave();
      await clock.advance(400);
      expect([statuses(), errors, clock.timerCount]).toEqual([
        'done done failed done',
        [broken],
        0,
      ]);
    });
  }

  it('reports no failure that it can still show', async () => {
    const { leave } = open();
    await clock.advance(400);
    leave();
    expect(errors).toEqual([]);
  });

  for (const guard of [undefined, false]) {
    it(`is canceled with cancelOnDestroy (guard: ${guard})`, async () => {
      const { routeAsks, leave, statuses } = open({ cancelOnDestroy: true, guard });
      expect(await routeAsks()).toBe(guard !== false);
      leave();
      expect(statuses()).toBe('canceled canceled canceled canceled');
    });
  }

  it('asks about a pause that nobody would be left to end, and cancels what that holds', async () => {
    const { list, routeAsks, leave, statuses } = open();
    list.tasks()[2].pause();
    expect(await routeAsks()).toBe(true);
    leave();
    await clock.advance(400);
    expect(statuses()).toBe('done done canceled done');
  });

  it('lets what runs end, when a paused list is left', async () => {
    const { list, leave, statuses } = open();
    list.pause();
    leave();
    await clock.advance(400);
    expect(statuses()).toBe('done canceled canceled canceled');
  });

  it('is canceled when the app ends', () => {
    const { leave, statuses } = open({ queue: 'shared' });
    leave();
    TestBed.resetTestingModule();
    expect(statuses()).toBe('canceled canceled canceled canceled');
  });

  it("neither starts, retries nor shows a user's tasks for the next, and takes the first for no change", async () => {
    const { list, statuses } = open();
    const anns = list.tasks();
    user.set('ann');
    await clock.advance(150);
    user.set('bob');
    await clock.advance(100);
    anns[3].retry();
    list.add(5);
    await clock.advance(400);
    expect([statuses(), list.totals().total, anns.map((task) => task.attempts())]).toEqual([
      'done',
      1,
      [1, 1, 0, 0],
    ]);

    user.set('ann');
    anns[3].retry();
    await clock.advance(100);
    expect([list.tasks(), list.totals().done, anns[2].status()]).toEqual([
      anns,
      anns[1].status() === 'done' ? 3 : 2,
      'canceled',
    ]);
  });

  it('names a guard that is listed without being called', () => {
    expect(() => unsavedWorkGuard({}, {}, {})).toThrowError(TypeError, /unsavedWorkGuard\(\)/);
  });
});
