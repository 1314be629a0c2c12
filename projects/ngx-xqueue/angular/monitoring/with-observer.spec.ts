import { HttpClient } from '@angular/common/http';
import {
  createEnvironmentInjector,
  EnvironmentInjector,
  ErrorHandler,
  inject,
} from '@angular/core';
import { TestBed } from '@angular/core/testing';
import {
  createStore,
  injectQueue,
  provideXQueue,
  withDefaults,
  withObserver,
  withQueue,
} from 'ngx-xqueue';
import { ManualClock } from 'ngx-xqueue/testing';
import { retryAfter, SET_UPS, setUpAuto } from '../../http/auto/auto.spec-helper';
import { answer } from '../../http/http.spec-helper';
import { never, times, watch } from '../../testing/harness.spec-helper';

const pick = (events, ...keys) => events.map((event) => keys.map((key) => event[key]));

describe('withObserver', () => {
  let events;
  const recording = () => withObserver(() => (event) => events.push(event));
  const attempts = () => events.filter(({ type }) => type === 'attempt');
  const holds = () => events.filter(({ type }) => type.startsWith('hold'));

  beforeEach(() => (events = []));

  function setUp(options = {}, features = [recording()], providers = []) {
    const clock = new ManualClock();
    TestBed.configureTestingModule({
      providers: [
        provideXQueue(withDefaults({ clock }), withQueue('work', options), ...features),
        providers,
      ],
    });
    const injector = TestBed.inject(EnvironmentInjector);
    const queue = injectQueue('work', { injector });
    const add = (duration, own = undefined) => watch(queue.add(() => clock.sleep(duration), own));
    return { clock, injector, queue, add };
  }

  it('tells of each attempt as plain data', async () => {
    const { clock, add } = setUp({ concurrency: 1 });
    add(100);
    add(30, { label: 'Is it #2?', lane: 'cart' });
    await clock.advance(200);
    expect(pick(events, 'waited', 'waitedFor')[0]).toEqual([0, undefined]);
    expect(events[1]).toEqual({
      type: 'attempt',
      at: jasmine.any(Number),
      queue: 'work',
      label: 'Is it #2?',
      lane: 'cart',
      role: undefined,
      attempt: 1,
      waited: 100,
      waitedFor: 'slot',
      duration: 30,
      outcome: 'completed',
      status: undefined,
    });
  });

  it('cuts only URLs short', async () => {
    const { clock, add } = setUp();
    const texts = ['AC/DC #1.mp3', 'Bug #12 in a/b', 'Why?', 'data: none', 'me@example.org'];
    for (const label of [...texts, 'GET https://me:pw@a.test/b?c']) add(1, { label });
    await clock.advance(1);
    expect(pick(events, 'label').flat()).toEqual([...texts, 'GET https://a.test/b']);
  });

  const slowStore = () => createStore({ exchange: never });
  for (const [reason, waited, options, own] of [
    ['slot', 100, { concurrency: 1 }],
    ['lane', 100, {}, { lane: 'a' }],
    ['rateLimit', 500, { concurrency: 1, rateLimit: { limit: 1, interval: 500 } }],
    ['rateLimit', 500, { perLane: { rateLimit: { limit: 1, interval: 500 } } }, { lane: 'a' }],
    ['reserve', 100, { concurrency: 2, reserve: { share: 0.5 } }],
    ['paused', 900, { autoStart: false, maxWait: 900 }],
    ['store', 900, { rateLimit: { limit: 9, interval: 1 }, store: slowStore(), maxWait: 900 }],
  ]) {
    it(`says that most of a wait was for ${reason}, under ${Object.keys(options)}`, async () => {
      const { clock, add } = setUp(options);
      times(2, () => add(100, own));
      await clock.advance(1000);
      expect(pick(attempts(), 'waited', 'waitedFor')[1]).toEqual([waited, reason]);
    });
  }

  it('tells of retries, timeouts, and tasks that never ran', async () => {
    const { clock, queue, add } = setUp({ concurrency: 1, maxSize: 1 });
    watch(queue.add(never, { timeout: 50, retry: { retries: 1, delay: 200 } }));
    add(10, { id: 'second' });
    add(10);
    await clock.advance(20);
    queue.cancel('second');
    await clock.advance(1000);
    expect(pick(events, 'attempt', 'waited', 'waitedFor', 'duration', 'outcome')).toEqual([
      [1, 0, undefined, undefined, 'failed'],
      [1, 20, 'slot', undefined, 'canceled'],
      [1, 0, undefined, 50, 'failed'],
      [2, 200, 'retry', 50, 'failed'],
    ]);
  });

  it('tells once of a hold that grows, and leaves no timer behind the app', async () => {
    const { clock, queue } = setUp();
    queue.holdFor(100);
    await clock.advance(50);
    queue.holdFor(200);
    await clock.advance(199);
    expect(pick(events, 'type', 'duration')).toEqual([['holdStart', 100]]);
    await clock.advance(1);
    expect(pick(events, 'type', 'queue', 'duration')[1]).toEqual(['holdEnd', 'work', 250]);
    queue.holdFor(100);
    TestBed.resetTestingModule();
    expect(clock.timerCount).toBe(0);
  });

  it("hears of a lazy route's queues, while that route's own listener hears only of those", async () => {
    const { clock, injector, add } = setUp();
    const own = [];
    const features = [withQueue('lazy'), withObserver(() => (event) => own.push(event))];
    const route = createEnvironmentInjector([provideXQueue(...features)], injector);
    injectQueue('lazy', { injector: route }).addDetached(() => 1);
    add(1);
    await clock.advance(1);
    expect([pick(events, 'queue').flat(), pick(own, 'queue').flat()]).toEqual([
      ['lazy', 'work'],
      ['lazy'],
    ]);
  });

  for (const [how, fail] of Object.entries({
    throws: (event) => {
      event.outcome = 'changed';
      throw new Error('Broken');
    },
    rejects: () => Promise.reject(new Error('Broken')),
  })) {
    it(`is not harmed by a listener that ${how}, and reports it once`, async () => {
      const handleError = jasmine.createSpy();
      const handler = { provide: ErrorHandler, useValue: { handleError } };
      const { clock, add } = setUp({}, [withObserver(() => fail), recording()], [handler]);
      const tasks = times(3, (i) => add(i));
      await clock.advance(5);
      expect(tasks.map(({ state }) => state)).toEqual(times(3, () => 'resolved'));
      expect(pick(events, 'outcome').flat()).toEqual(times(3, () => 'completed'));
      expect(handleError.calls.allArgs().map(([{ cause }]) => cause.message)).toEqual(['Broken']);
    });
  }

  it('lets a listener add a task for each event, and tells it nothing of those', async () => {
    let added = 0;
    const adding = withObserver(() => {
      const queue = injectQueue('work');
      return () => added < 100 && queue.addDetached(() => queue.addDetached(() => added++));
    });
    const { clock, add } = setUp({ concurrency: 1 }, [adding, recording()]);
    times(3, () => add(10));
    await clock.advance(100);
    expect([added, events.length]).toEqual([3, 3]);
  });

  it('names a bad argument', () => {
    expect(() => withObserver(undefined)).toThrowError(TypeError, /withObserver's argument/);
    expect(() => setUp({}, [withObserver(() => undefined)])).toThrowError(
      TypeError,
      /the result of/,
    );
  });

  const WAYS = {
    ...SET_UPS,
    "autoThrottle() on the app's queue": () => ({ features: [withQueue('api')] }),
  };
  for (const [name, way] of Object.entries(WAYS)) {
    describe(`with ${name}`, () => {
      function setUpWay(...more) {
        const given = way({});
        return setUpAuto({ ...given, features: [...(given.features ?? []), recording(), ...more] });
      }

      it('tells of a refusal, the hold, and the attempt after it', async () => {
        const { get, sent, pass, clock } = setUpWay();
        get('/api/items/1?token=secret');
        await clock.advance(40);
        answer(sent()[0], 429, retryAfter(2));
        await pass();
        await pass(2010);
        answer(sent()[0]);
        await pass();
        const keys = [
          'label',
          'role',
          'attempt',
          'waited',
          'waitedFor',
          'duration',
          'outcome',
          'status',
        ];
        expect(pick(attempts(), ...keys)).toEqual([
          ['GET /api/items/1', 'foreground', 1, 0, undefined, 40, 'refused', 429],
          ['GET /api/items/1', 'foreground', 2, 2000, 'server', 10, 'completed', 200],
        ]);
        expect(pick(holds(), 'type', 'origin', 'endpoint', 'duration')).toEqual([
          ['holdStart', location.origin, 'GET /api/items/:id', 2000],
          ['holdEnd', location.origin, 'GET /api/items/:id', 2000],
        ]);
      });

      it('tells a failure from a cancellation', async () => {
        const { get, sent, pass } = setUpWay();
        const requests = times(3, (i) => get(`/api/${i}`));
        const [first, second] = sent();
        answer(first, 500);
        answer(second, 0);
        requests[2].subscription.unsubscribe();
        await pass();
        expect(pick(events, 'outcome', 'status')).toEqual([
          ['failed', 500],
          ['failed', undefined],
          ['canceled', undefined],
        ]);
      });

      it('lets a listener post each event through the same client', async () => {
        const posting = withObserver(() => {
          const http = inject(HttpClient);
          return (event) => http.post('/api/metrics', event).subscribe();
        });
        const { get, serve } = setUpWay(posting);
        get();
        expect(await serve(300)).toBe(2);
      });
    });
  }

  it('tells of a request that fails unsent', async () => {
    const { ask, get, pass } = setUpAuto({
      hasEngine: true,
      options: { background: true, maxHold: 1000 },
      features: [recording()],
    });
    await ask('/api/a', 429, retryAfter(3600));
    const { error } = get('/api/a');
    await pass();
    expect(error.name).toBe('RateLimitError');
    expect(pick(attempts(), 'role', 'outcome', 'duration')).toEqual([
      ['background', 'refused', 0],
      ['background', 'failed', undefined],
    ]);
  });
});
