import {
  HTTP_INTERCEPTORS,
  HttpBackend,
  HttpClient,
  HttpResponse,
  provideHttpClient,
  withInterceptors,
  withInterceptorsFromDi,
  withRequestsMadeViaParent,
} from '@angular/common/http';
import { HttpTestingController, provideHttpClientTesting } from '@angular/common/http/testing';
import {
  createEnvironmentInjector,
  EnvironmentInjector,
  makeStateKey,
  PLATFORM_ID,
  TransferState,
} from '@angular/core';
import { TestBed } from '@angular/core/testing';
import { injectQueue, withDefaults, withQueue } from 'ngx-xqueue';
import { autoThrottle, AutoThrottleInterceptor, xQueueContext } from 'ngx-xqueue/auto';
import { withHttpRoutes, xQueueInterceptor } from 'ngx-xqueue/http';
import { provideXQueueTesting } from 'ngx-xqueue/testing';
import { NEVER, of } from 'rxjs';
import { observe, times, watch } from '../../testing/harness.spec-helper';
import { answer, urlsOf } from '../http.spec-helper';
import { quota, retryAfter, setUpAuto, statusesOf } from './auto.spec-helper';
import { engineLoad } from './engine-load.spec-helper';

const apiQueue = () => TestBed.runInInjectionContext(() => injectQueue('api'));

describe('autoThrottle', () => {
  it('needs no providers, and passes on the very request that it gets', () => {
    const seen = [];
    const note = () => (request, next) => seen.push(request) && next(request);
    TestBed.configureTestingModule({
      providers: [
        provideHttpClient(withInterceptors([note(), autoThrottle(), note()])),
        provideHttpClientTesting(),
      ],
    });
    const result = observe(TestBed.inject(HttpClient).post('/api', { a: 1 }));
    TestBed.inject(HttpTestingController).expectOne('/api').flush('done');
    expect(result.values).toEqual(['done']);
    expect(seen[1]).toBe(seen[0]);
  });

  for (const [options, message] of [
    [{ patience: -1 }, 'patience must be a number from 0, or Infinity; received -1'],
    [{ patience: NaN }, 'patience must be a number from 0, or Infinity; received NaN'],
    [{ patience: '10' }, 'patience must be a number from 0, or Infinity; received "10"'],
    [{ background: 'yes' }, 'background must be a boolean; received "yes"'],
    [{ maxHold: 0 }, 'maxHold must be a number above 0, or Infinity; received 0'],
    [{ cost: -1 }, 'cost must be a finite number from 0; received -1'],
    [
      { retry: { retries: 1.5 } },
      'retry.retries must be an integer from 0, or Infinity; received 1.5',
    ],
    [{ match: '/api/*' }, 'match must be a URL with no ?, # or *'],
    [{ match: undefined }, 'match must be a URL with no ?, # or *'],
    [null, 'options must be an object; received null'],
  ]) {
    it(`throws at once: ${message}`, () =>
      expect(() => autoThrottle(options)).toThrowMatching(
        (error) => error instanceof TypeError && error.message.includes(message),
      ));
  }

  it('warns of a misspelled option', () => {
    const warn = spyOn(console, 'warn');
    autoThrottle({ patiense: 1 });
    expect(warn).toHaveBeenCalledOnceWith(jasmine.stringContaining('Did you mean "patience"?'));
  });

  it('leaves alone what does not match, and what bypasses it', async () => {
    const { ask } = setUpAuto({ options: { match: '/api' } });
    const seen = [
      await ask('/other', 429, retryAfter(1)),
      await ask('/api/a', 429, retryAfter(1), { bypass: true }),
      await ask('/api/a', 429, retryAfter(1)),
    ];
    expect(statusesOf(seen)).toEqual([429, 429, false]);
  });

  it('tells the engine of requests that are still in flight', async () => {
    const { getMany, sent, pass } = setUpAuto();
    getMany(4);
    answer(sent()[0], 200, quota(5, 5));
    await pass();
    getMany(9);
    expect(sent().length).toBe(2);
  });

  it('fails a request with what a callback or a later interceptor throws', async () => {
    const fail = () => {
      throw new Error('broken');
    };
    const { get } = setUpAuto({ interceptors: [autoThrottle(), fail] });
    expect(get().error.message).toBe('broken');
  });

  it('gives an answer that comes after its HttpClient was destroyed', async () => {
    const { ask, sent } = setUpAuto();
    const child = createEnvironmentInjector(
      [provideHttpClient(withInterceptors([autoThrottle()]), withRequestsMadeViaParent())],
      TestBed.inject(EnvironmentInjector),
    );
    const seen = observe(child.get(HttpClient).get('/api/slow'));
    const [slow] = sent();
    await ask('/api/a', 200, quota(9, 5));
    child.destroy();
    answer(slow);
    expect(seen.values).toEqual(['body']);
  });

  it('fails a request for an unknown queue', async () => {
    const { get, pass } = setUpAuto({ options: { queue: 'missing' } });
    const seen = get();
    await pass();
    expect(seen.error.message).toContain('No queue is named "missing"');
  });

  it('keeps the order of a lane from the first request', async () => {
    const { post, sent, pass } = setUpAuto({ options: { lane: () => 'all' } });
    for (const url of ['/1', '/2']) post(url);
    await pass();
    answer(sent()[0], 429, retryAfter(1));
    await pass(1000);
    expect(urlsOf(sent())).toEqual(['/1']);
  });

  it("takes no timeout from the app's defaults once its engine is there", async () => {
    const { ask, get, pass } = setUpAuto({ features: [withDefaults({ timeout: 100 })] });
    await ask('/api/a', 200, quota(9, 5));
    const seen = get();
    await pass(1000);
    expect(seen.error).toBeUndefined();
  });

  it('sends each request at once under provideXQueueTesting, and retries with no load', async () => {
    const { getMany, sent, clock } = setUpAuto({ providers: [provideXQueueTesting()] });
    getMany(200, { background: true });
    getMany(200);
    expect([sent().length, clock.timerCount]).toEqual([400, 0]);
  });

  it('waits no longer than its patience in a server render, for any request', async () => {
    const { ask } = setUpAuto({ providers: [{ provide: PLATFORM_ID, useValue: 'server' }] });
    expect((await ask('/api', 429, retryAfter(30), { background: true })).error.status).toBe(429);
  });

  for (const [name, provider] of Object.entries({
    useClass: { useClass: AutoThrottleInterceptor },
    useFactory: { useFactory: () => new AutoThrottleInterceptor({ patience: 3000 }) },
  })) {
    it(`works as a class, with ${name}`, async () => {
      const { ask } = setUpAuto({
        interceptors: [],
        providers: [
          provideHttpClient(withInterceptorsFromDi()),
          provideHttpClientTesting(),
          { provide: HTTP_INTERCEPTORS, multi: true, ...provider },
        ],
      });
      const seen = await ask('/api', 429, retryAfter(5));
      expect(statusesOf([seen])).toEqual([name === 'useClass' ? false : 429]);
    });
  }

  it("counts a request once in a child's HttpClient and its parent's", async () => {
    const { serve } = setUpAuto({ features: [withQueue('api', { concurrency: 1 })] });
    const child = createEnvironmentInjector(
      [provideHttpClient(withInterceptors([autoThrottle()]), withRequestsMadeViaParent())],
      TestBed.inject(EnvironmentInjector),
    );
    const seen = observe(child.get(HttpClient).get('/api'));
    expect(await serve(3000, () => [429])).toBe(2);
    expect(seen.error.status).toBe(429);
  });

  for (const [name, order] of Object.entries({
    before: () => [autoThrottle(), xQueueInterceptor],
    after: () => [xQueueInterceptor, autoThrottle()],
  })) {
    it(`leaves a route's requests to it, ${name} xQueueInterceptor`, async () => {
      const route = { match: '/routed', retry: { retries: 0 } };
      const { ask } = setUpAuto({ interceptors: order(), features: [withHttpRoutes([route])] });
      const seen = [
        await ask('/routed', 429, retryAfter(1)),
        await ask('/api', 429, retryAfter(1)),
      ];
      expect(statusesOf(seen)).toEqual([429, false]);
    });

    it(`draws no warning that nothing is queued, ${name} xQueueInterceptor`, () => {
      const warn = spyOn(console, 'warn');
      const features = [withHttpRoutes([{ match: '/routed' }])];
      setUpAuto({ interceptors: order(), features }).getMany(10);
      expect(warn).not.toHaveBeenCalled();
    });
  }
});

describe("autoThrottle beside withQueue('api')", () => {
  it('keeps its limits from the first request, and injectQueue sees the requests', async () => {
    const features = [withQueue('api', { rateLimit: { limit: 2, interval: 60_000 } })];
    const { getMany, sent, pass, throttle } = setUpAuto({ features });
    const seen = getMany(3);
    expect([apiQueue().pending(), apiQueue().size(), throttle.waiting()]).toEqual([2, 1, 1]);
    sent().forEach((request) => answer(request));
    await pass(59_999);
    expect(sent()).toEqual([]);
    await pass(1);
    answer(sent()[0]);
    expect([statusesOf(seen), throttle.waiting()]).toEqual([[200, 200, 200], 0]);
  });

  it('counts a second attempt against them too', async () => {
    const features = [withQueue('api', { rateLimit: { limit: 1, interval: 5000 } })];
    const { ask, sent, pass } = setUpAuto({ features });
    await ask('/api', 429, retryAfter(1));
    await pass(4998);
    expect(sent()).toEqual([]);
    await pass(1);
    expect(sent().length).toBe(1);
  });

  it("lets a task's request use that task's slot, though the engine comes later", async () => {
    const { http, serve } = setUpAuto({ features: [withQueue('api', { concurrency: 1 })] });
    const contexts = [undefined, xQueueContext({ lane: 'a' })];
    const results = contexts.map((context) =>
      watch(apiQueue().add(() => http.get('/api', { context }))),
    );
    await serve(50, () => [429, retryAfter(1)]);
    await serve(1200);
    expect(results.map(({ value }) => value)).toEqual(['body', 'body']);
  });

  it('lets a spec end with a request unanswered', () => {
    const { get } = setUpAuto({ features: [withQueue('api')] });
    const seen = get();
    TestBed.resetTestingModule();
    expect(seen.error).toBeUndefined();
  });
});

describe('with a real backend, autoThrottle', () => {
  function setUp(reply = () => NEVER, prepare = () => undefined) {
    const sent = [];
    const handle = (request) => sent.push(JSON.stringify(request.body)) && reply(request);
    TestBed.configureTestingModule({
      providers: [
        provideHttpClient(withInterceptors([autoThrottle()])),
        { provide: HttpBackend, useValue: { handle } },
      ],
    });
    prepare();
    const http = TestBed.inject(HttpClient);
    const row = { id: 0 };
    const post = (count) =>
      times(count, (id) => observe(http.post('/api', Object.assign(row, { id }))));
    const leave = (seen) => seen.forEach(({ subscription }) => subscription.unsubscribe());
    return { sent, post, leave };
  }

  it('sends a page of 50 within its tick, in order and with the bodies that they had', async () => {
    const { sent, post } = setUp();
    post(50);
    await undefined;
    expect(sent).toEqual(times(50, (id) => `{"id":${id}}`));
  });

  it('sends only six of a tick that proves to be bulk work', async () => {
    const { sent, post, leave } = setUp();
    const seen = post(200);
    await engineLoad();
    expect(sent.length).toBe(6);
    leave(seen);
  });

  it('never sends a request whose caller leaves within the tick', async () => {
    const { sent, post, leave } = setUp();
    leave(post(10));
    await engineLoad();
    expect(sent.length).toBe(6);
  });

  it('gives at once what a cache answers at once, however much', () => {
    const { post } = setUp(() => of(new HttpResponse()));
    expect(statusesOf(post(200))).toEqual(times(200, () => 200));
  });

  it('delays no request while the app hydrates', () => {
    const hydrate = () => TestBed.inject(TransferState).set(makeStateKey('cached'), 1);
    const { sent, post } = setUp(undefined, hydrate);
    post(20);
    expect(sent.length).toBe(20);
  });
});
