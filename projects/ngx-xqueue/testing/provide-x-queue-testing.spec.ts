import { HttpClient, provideHttpClient } from '@angular/common/http';
import { HttpTestingController, provideHttpClientTesting } from '@angular/common/http/testing';
import { ApplicationRef, createEnvironmentInjector, EnvironmentInjector } from '@angular/core';
import { TestBed } from '@angular/core/testing';
import { injectQueue, memoryStore, provideXQueue, withDefaults, withQueue } from 'ngx-xqueue';
import { injectSubmission } from 'ngx-xqueue/forms';
import { ManualClock, provideXQueueTesting } from 'ngx-xqueue/testing';
import { firstValueFrom } from 'rxjs';
import { never, sleep, watch } from './harness.spec-helper';

function setUp(options = {}, ...features) {
  TestBed.configureTestingModule({
    providers: [
      provideHttpClient(),
      provideHttpClientTesting(),
      features.length ? provideXQueue(...features) : [],
      provideXQueueTesting(options),
    ],
  });
  const injector = TestBed.inject(EnvironmentInjector);
  return {
    injector,
    queue: injectQueue('api', { injector }),
    http: injector.get(HttpClient),
    server: injector.get(HttpTestingController),
    whenStable: () => injector.get(ApplicationRef).whenStable(),
  };
}

describe('provideXQueueTesting, for limits', () => {
  const rateLimit = { limit: 2, interval: 60_000 };

  it("lifts reserve and a lane's rate limit, and keeps each lane in order", async () => {
    const limits = { concurrency: 2, rateLimit, reserve: { share: 0.5 }, perLane: { rateLimit } };
    const { queue } = setUp({}, withQueue('api', limits));
    const started = [];
    const results = ['a1', 'a2', 'a3', 'b1', 'b2', 'c1'].map((name) =>
      queue.add(async () => started.push(name), { lane: name[0] }),
    );
    expect(started).toEqual(['a1', 'b1', 'c1']);
    await Promise.all(results);
    expect(started.filter((name) => name[0] === 'a')).toEqual(['a1', 'a2', 'a3']);
  });

  it('keeps the concurrency of a lane', () => {
    const { queue } = setUp({}, withQueue('api', { perLane: { concurrency: 3, rateLimit } }));
    queue.addAll([never, never, never, never], { lane: 'a' });
    expect(queue.pending()).toBe(3);
  });

  it('leaves no option behind that would warn', () => {
    const warn = spyOn(console, 'warn');
    const limits = { intervalCap: 1, interval: 1000, carryoverConcurrencyCount: true };
    const shared = { store: memoryStore(), onStoreError: 'wait' };
    const { queue } = setUp({}, withQueue('api', { ...limits, ...shared }));
    queue.addAll([never, never]);
    expect([queue.pending(), warn.calls.allArgs()]).toEqual([2, []]);
  });
});

describe('provideXQueueTesting, for a name without withQueue', () => {
  it('gives one queue, to child injectors too', async () => {
    const { injector, queue } = setUp();
    const route = createEnvironmentInjector([provideXQueue()], injector);
    const mail = injectQueue('mail', { injector: route });
    expect(injectQueue('api', { injector: route })).toBe(queue);
    route.destroy();
    expect(injectQueue('mail', { injector })).toBe(mail);
    expect(mail).not.toBe(queue);
    expect(await mail.add(() => 'sent')).toBe('sent');
  });

  it("gives it the app's defaults", () => {
    expect(setUp({}, withDefaults({ timeout: 50 })).queue.queue.timeout).toBe(50);
  });

  it('lets a lazy route define the name later', () => {
    const { injector } = setUp();
    const providers = [provideXQueue(withQueue('api', { timeout: 70 }))];
    const route = createEnvironmentInjector(providers, injector);
    expect(injectQueue('api', { injector: route }).queue.timeout).toBe(70);
  });
});

describe('provideXQueueTesting and whenStable()', () => {
  it('resolves at each request of a task, and after the last once the task has ended', async () => {
    const { queue, http, server, whenStable } = setUp();
    const result = watch(
      queue.add(async () => {
        await sleep(5);
        const id = await firstValueFrom(http.get('/first'));
        const name = await firstValueFrom(http.get(`/second/${id}`));
        await sleep(5);
        return name;
      }),
    );
    await whenStable();
    server.expectOne('/first').flush(7);
    await whenStable();
    server.expectOne('/second/7').flush('Ann');
    await whenStable();
    expect(result).toEqual({ state: 'resolved', value: 'Ann' });
  });

  it('resolves at each of several submissions', async () => {
    const { injector, http, server, whenStable } = setUp();
    const save = injectSubmission((value) => http.put('/note', value), { injector });
    for (const value of ['a', 'b']) save.submit(value);
    for (const value of ['a', 'b']) {
      await whenStable();
      const request = server.expectOne('/note');
      expect(request.request.body).toBe(value);
      request.flush(value);
    }
    await whenStable();
    expect([save.status(), save.result()]).toEqual(['saved', 'b']);
  });

  it('waits for a task while an earlier request stays unanswered', async () => {
    const { queue, http, whenStable } = setUp();
    http.get('/unrelated').subscribe();
    queue.add(() => sleep(20));
    await whenStable();
    expect(queue.isIdle()).toBeTrue();
  });

  it('waits for an answered task while a later request stays unanswered', async () => {
    const { queue, http, server, whenStable } = setUp();
    const result = watch(queue.add(async () => await firstValueFrom(http.get('/mine'))));
    http.get('/unrelated').subscribe();
    await whenStable();
    server.expectOne('/mine').flush('answer');
    await whenStable();
    expect(result.value).toBe('answer');
  });

  it('waits for no task with waitForTasks: false', async () => {
    const { queue, whenStable } = setUp({ waitForTasks: false });
    queue.add(never);
    await whenStable();
    expect(queue.pending()).toBe(1);
  });
});

describe('ManualClock', () => {
  it('lets promises settle between timers where there is no MessageChannel', async () => {
    const { MessageChannel } = globalThis;
    const clock = new ManualClock();
    const ended = watch(clock.sleep(10).then(() => clock.sleep(10)));
    globalThis.MessageChannel = undefined;
    try {
      await clock.advance(20);
    } finally {
      globalThis.MessageChannel = MessageChannel;
    }
    expect(ended.state).toBe('resolved');
  });
});
