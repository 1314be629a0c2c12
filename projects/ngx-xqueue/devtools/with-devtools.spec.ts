import {
  ApplicationRef,
  createEnvironmentInjector,
  EnvironmentInjector,
  PLATFORM_ID,
} from '@angular/core';
import { TestBed } from '@angular/core/testing';
import { injectQueue, provideXQueue, withQueue } from 'ngx-xqueue';
import { withDevtools } from 'ngx-xqueue/devtools';
import { ManualClock, provideXQueueTesting } from 'ngx-xqueue/testing';
import { never, times, until } from '../testing/harness.spec-helper';
import { hosts, openPanel } from './panel.spec-helper';

describe('withDevtools', () => {
  function setUp(features = [withDevtools()], providers = []) {
    const clock = new ManualClock();
    const limits = { concurrency: 2, rateLimit: { limit: 5, interval: 1000 } };
    TestBed.configureTestingModule({
      providers: [
        provideXQueue(withQueue('api', limits), ...features),
        provideXQueueTesting({ clock, keepLimits: true }),
        providers,
      ],
    });
    const injector = TestBed.inject(EnvironmentInjector);
    return { clock, injector, queue: injectQueue('api', { injector }) };
  }

  it('adds one button, also when a route asks again, and takes it away with the app', () => {
    const { injector } = setUp();
    createEnvironmentInjector([provideXQueue(withDevtools())], injector).destroy();
    expect(hosts().length).toBe(1);
    TestBed.resetTestingModule();
    expect(hosts().length).toBe(0);
  });

  it('does nothing on the server', async () => {
    const { queue } = setUp(undefined, [{ provide: PLATFORM_ID, useValue: 'server' }]);
    expect([await queue.add(() => 1), hosts().length]).toEqual([1, 0]);
  });

  it('does nothing in a DOM without constructed style sheets, as in specs under jsdom', () => {
    const descriptor = Object.getOwnPropertyDescriptor(Document.prototype, 'adoptedStyleSheets');
    delete Document.prototype.adoptedStyleSheets;
    try {
      setUp();
      expect(hosts().length).toBe(0);
    } finally {
      Object.defineProperty(Document.prototype, 'adoptedStyleSheets', descriptor);
    }
  });

  it('names a bad option', () => {
    const options = JSON.parse('{ "buttonPosition": "middle" }');
    expect(() => withDevtools(options)).toThrowError(TypeError, /buttonPosition must be one of/);
  });

  it('changes nothing that a queue does', async () => {
    const run = async (isWatched) => {
      const { clock, queue } = setUp(isWatched ? [withDevtools()] : []);
      const panel = isWatched ? await openPanel() : undefined;
      const log = [];
      queue.events.subscribe(({ type }) => log.push(`${clock.now()} ${type}`));
      for (let i = 0; i < 20; i++) {
        const task = async ({ attempt }) => {
          log.push(`task ${i}`);
          await clock.sleep(30 * i);
          if (attempt === 1 && i % 4 === 0) throw new Error('Once');
        };
        queue.addDetached(task, {
          priority: i % 3,
          lane: `${i % 7}`,
          retry: { retries: 1, delay: 70 },
        });
      }
      while (!queue.isIdle()) {
        panel?.refresh();
        await clock.advance(100);
      }
      TestBed.resetTestingModule();
      return log;
    };
    expect(await run(true)).toEqual(await run(false));
  });

  it('lists queues as they come and go, and leaves the app stable', async () => {
    const { injector } = setUp();
    const panel = await openPanel();
    const owner = createEnvironmentInjector([], injector);
    injectQueue({}, { injector: owner });
    await until(() => panel.texts('[role=tab] b').includes('Unnamed queue 1'));
    owner.destroy();
    await TestBed.inject(ApplicationRef).whenStable();
    panel.refresh();
    expect(panel.texts('[role=tab] b')).toEqual(['api', 'No route']);
  });

  it('keeps a bounded history, and finds any waiting task by its label', async () => {
    const { clock, queue } = setUp();
    queue.queue.rateLimit = undefined;
    times(1000, (i) => queue.addDetached(() => i, { label: `ended ${i}` }));
    await clock.advance();
    times(1000, (i) => queue.addDetached(never, { label: `open ${i}` }));
    const panel = await openPanel();
    expect(panel.texts('.table .note')).toEqual(['And 950 more.', 'And 150 more.']);
    panel.filter('OPEN 999');
    expect(panel.texts('tbody td').slice(0, 3)).toEqual([
      '998',
      'open 999',
      'Waits for a free slot',
    ]);
  });
});
