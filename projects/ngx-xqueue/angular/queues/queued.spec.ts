import { HttpClient, provideHttpClient, withInterceptors } from '@angular/common/http';
import { provideHttpClientTesting } from '@angular/common/http/testing';
import {
  createEnvironmentInjector,
  EnvironmentInjector,
  inject,
  runInInjectionContext,
} from '@angular/core';
import { TestBed } from '@angular/core/testing';
import {
  injectQueue,
  provideXQueue,
  queued,
  TimeoutError,
  withQueue,
  XTimeoutService,
} from 'ngx-xqueue';
import { withHttpRoutes, xQueueInterceptor } from 'ngx-xqueue/http';
import {
  concat,
  config,
  defer,
  firstValueFrom,
  NEVER,
  of,
  range,
  Subject,
  take,
  throwError,
} from 'rxjs';
import { observe, setUp, uncaughtDuring } from '../../testing/harness.spec-helper';

describe('queued', () => {
  it('subscribes when admitted, passes every value on and holds the slot to the end', () => {
    const { queue } = setUp({ concurrency: 1 });
    const [first, second] = [new Subject(), new Subject()];
    const seen = observe(first.pipe(queued(queue)));
    observe(second.pipe(queued(queue)));
    first.next(1);
    first.next(2);
    expect([seen.values, second.observed]).toEqual([[1, 2], false]);
    first.complete();
    expect([seen.isComplete, second.observed]).toEqual([true, true]);
  });

  it('leaves the queue on unsubscribe, waiting or running', () => {
    const { queue } = setUp({ concurrency: 1 });
    const source = new Subject();
    const [running, waiting] = [1, 2].map(() => source.pipe(queued(queue)).subscribe());
    waiting.unsubscribe();
    expect(queue.size).toBe(0);
    running.unsubscribe();
    expect([queue.pending, source.observed, queue.counts.canceled]).toEqual([0, false, 2]);
  });

  it('counts a subscriber that took what it needed as completed', async () => {
    const { queue } = setUp();
    expect(await firstValueFrom(of(1).pipe(queued(queue)))).toBe(1);
    expect(observe(range(0, Infinity).pipe(queued(queue), take(2))).values).toEqual([0, 1]);
    expect([queue.counts.completed, queue.pending]).toEqual([2, 0]);
  });

  it('subscribes again for a retry, and passes the last error on', () => {
    const { queue } = setUp();
    let subscriptions = 0;
    const source = defer(() => throwError(() => ++subscriptions));
    expect(observe(source.pipe(queued(queue, { retry: { retries: 2, delay: 0 } }))).error).toBe(3);
  });

  it('fails on a timeout', async () => {
    const { queue, clock } = setUp({ throwOnTimeout: true });
    const seen = observe(NEVER.pipe(queued(queue, { timeout: 10 })));
    await clock.advance(10);
    expect(seen.error).toBeInstanceOf(TimeoutError);
  });
});

describe('a subscription whose work the app ends', () => {
  afterEach(() => (config.onUnhandledError = null));

  const WAYS = {
    'a queue of its own': () => NEVER.pipe(queued(injectQueue({ concurrency: 1 }))),
    cancelOnDestroy: () => NEVER.pipe(queued(injectQueue(undefined, { cancelOnDestroy: true }))),
    XTimeoutService: () => inject(XTimeoutService).timeout(NEVER),
    "a route's queue": () => inject(HttpClient).get('/api'),
  };

  for (const [way, make] of Object.entries(WAYS)) {
    it(`reports nothing with ${way}, tells a handler, and starts no next step`, async () => {
      const owner = createEnvironmentInjector(
        [
          XTimeoutService,
          provideHttpClient(withInterceptors([xQueueInterceptor])),
          provideHttpClientTesting(),
          provideXQueue(withQueue('api', { autoStart: false }), withHttpRoutes([{ queue: 'api' }])),
        ],
        TestBed.inject(EnvironmentInjector),
      );
      const source = runInInjectionContext(owner, make);
      const seen = observe(concat(source, of('next step')));
      for (let i = 0; i < 3; i++) source.subscribe();
      expect(await uncaughtDuring(() => owner.destroy())).toEqual([]);
      expect([seen.error.name, seen.values]).toEqual([jasmine.stringMatching(/Abort|Cancel/), []]);
    });
  }

  it("leaves other errors to the app's own hook, or else uncaught", async () => {
    const failBoth = () => {
      const { queue } = setUp({ autoStart: false });
      NEVER.pipe(queued(queue)).subscribe();
      queue.clear();
      throwError(() => 'real').subscribe();
    };
    expect(await uncaughtDuring(failBoth)).toEqual(['real']);
    const hook = (config.onUnhandledError = jasmine.createSpy());
    expect([await uncaughtDuring(failBoth), hook.calls.allArgs()]).toEqual([[], [['real']]]);
  });
});
