import {
  createEnvironmentInjector,
  EnvironmentInjector,
  inject,
  InjectionToken,
} from '@angular/core';
import { TestBed } from '@angular/core/testing';
import {
  AbortError,
  injectQueue,
  provideXQueue,
  withDefaults,
  withQueue,
  XQueueService,
  XSequentialQueueService,
} from 'ngx-xqueue';
import { ManualClock, provideXQueueTesting } from 'ngx-xqueue/testing';
import { never } from '../../testing/harness.spec-helper';

function root(...providers) {
  return TestBed.configureTestingModule({ providers }).inject(EnvironmentInjector);
}

describe('provideXQueue', () => {
  it("lays a queue's options over the defaults, and runs functions in the injection context", () => {
    const LIMIT = new InjectionToken('limit', { factory: () => 3 });
    const injector = root(
      provideXQueue(
        withDefaults({ concurrency: 9, timeout: 50 }),
        withQueue('api', () => ({ concurrency: inject(LIMIT) })),
      ),
    );
    const { queue } = injectQueue('api', { injector });
    expect([queue.concurrency, queue.timeout]).toEqual([3, 50]);
    expect(injectQueue(undefined, { injector })).toBe(injector.get(XQueueService));
  });

  it("adds a route's queues to its parent's, and destroys only those with the route", async () => {
    const injector = root(provideXQueue(withQueue('api')));
    const route = createEnvironmentInjector([provideXQueue(withQueue('admin'))], injector);
    const [api, admin] = ['api', 'admin'].map((name) => injectQueue(name, { injector: route }));
    expect(api).toBe(injectQueue('api', { injector }));
    const running = admin.add(never);
    route.destroy();
    await expectAsync(running).toBeRejectedWithError(AbortError);
    expect(await api.add(() => 'alive')).toBe('alive');
  });

  it('merges the defaults of several calls', () => {
    const injector = root(
      provideXQueue(withDefaults({ concurrency: 9, timeout: 50 })),
      provideXQueue(withDefaults({ concurrency: 2 })),
    );
    const { queue } = injector.get(XQueueService);
    expect([queue.concurrency, queue.timeout]).toEqual([2, 50]);
  });

  it('lists the known names for an unknown or duplicate one', () => {
    const injector = root(provideXQueue(withQueue('api'), withQueue('mail')));
    expect(() => injectQueue('apy', { injector })).toThrowError(
      /"apy".*Known queues: "api", "mail"/,
    );
    expect(() =>
      createEnvironmentInjector([provideXQueue(withQueue('api'))], injector),
    ).toThrowError(/"api" is defined twice.*"mail"/);
  });

  it('refuses bad options and a call outside an injection context', () => {
    expect(() => withQueue('api', { concurrency: 0 })).toThrowError(TypeError, /concurrency/);
    expect(() => injectQueue('api')).toThrowError(/NG0203/);
  });
});

describe('provideXQueueTesting', () => {
  const app = () =>
    provideXQueue(withQueue('api', { concurrency: 2, rateLimit: { limit: 1, interval: 1000 } }));

  it('lifts the limits, but keeps a sequential queue in order', () => {
    const injector = root(app(), provideXQueueTesting());
    const queues = [injectQueue('api', { injector }), injector.get(XSequentialQueueService)];
    for (const queue of queues) queue.addAll([never, never, never]);
    expect(queues.map((queue) => queue.pending())).toEqual([3, 1]);
  });

  it('keeps the limits on a manual clock when asked to', async () => {
    const clock = new ManualClock();
    const queue = injectQueue('api', {
      injector: root(app(), provideXQueueTesting({ clock, keepLimits: true })),
    });
    queue.addAll([never, never]);
    expect(queue.pending()).toBe(1);
    await clock.advance(1000);
    expect(queue.pending()).toBe(2);
  });
});
