import {
  HTTP_INTERCEPTORS,
  HttpBackend,
  HttpClient,
  HttpContext,
  HttpContextToken,
  HttpEventType,
  HttpParams,
  httpResource,
  provideHttpClient,
  withInterceptors,
  withInterceptorsFromDi,
  withRequestsMadeViaParent,
} from '@angular/common/http';
import { HttpTestingController, provideHttpClientTesting } from '@angular/common/http/testing';
import {
  ApplicationRef,
  computed,
  createEnvironmentInjector,
  EnvironmentInjector,
  signal,
} from '@angular/core';
import { TestBed } from '@angular/core/testing';
import {
  AbortError,
  CancelError,
  ExpiredError,
  provideXQueue,
  TimeoutError,
  withQueue,
} from 'ngx-xqueue';
import {
  withHttpRoutes,
  xQueueContext,
  XQueueInterceptor,
  xQueueInterceptor,
} from 'ngx-xqueue/http';
import { firstValueFrom, NEVER, Subject, switchMap } from 'rxjs';
import { observe, times, uncaughtDuring } from '../testing/harness.spec-helper';
import { answer, setUpHttp, urlsOf } from './http.spec-helper';

const child = (...providers) =>
  createEnvironmentInjector(providers, TestBed.inject(EnvironmentInjector));

describe('xQueueInterceptor', () => {
  it('lets a spec call expectOne on the line after it subscribes', () => {
    const { get, backend, queue } = setUpHttp();
    const seen = get();
    backend.expectOne('/api').flush('ok');
    expect([seen.values, seen.isComplete, queue.isIdle()]).toEqual([['ok'], true, true]);
  });

  it('lets a spec end with a request unanswered', async () => {
    setUpHttp().http.get('/api').subscribe();
    expect(await uncaughtDuring(() => TestBed.resetTestingModule())).toEqual([]);
  });

  describe('routes', () => {
    const cases = [
      [
        '/api',
        ['/api', '/api/', '/api/x', '/api?q=1', 'api/x', `${location.origin}/api/x`],
        [
          '/apiary',
          '/x/api',
          '/api/../x',
          'https://other.test/api',
          '//other.test/api',
          'http://[',
        ],
      ],
      [
        'https://a.test/v1/',
        ['https://A.test:443/v1', 'https://a.test/v1/x'],
        ['http://a.test/v1', 'https://a.test.b.test/v1', '/v1'],
      ],
      [/\.json$/g, ['/a.json', '/b.json'], ['/a.txt']],
      [({ url }) => url.length === 2, ['/a'], ['/ab']],
    ];
    for (const [match, hits, misses] of cases) {
      it(`match ${match} and nothing like it`, () => {
        const { get, queue, sent } = setUpHttp({ route: { match } });
        const isQueued = (url) => {
          const before = queue.pending();
          get(url);
          return queue.pending() > before;
        };
        expect([...hits, ...misses].filter(isQueued)).toEqual(hits);
        expect(sent().length).toBe(hits.length + misses.length);
      });
    }

    it('are tried in order, by method too', () => {
      const { http, get, queue, other } = setUpHttp({
        routes: [{ match: '/api', methods: ['post'], queue: 'other', priority: 3, cost: 2 }],
      });
      get();
      http.post('/api', {}).subscribe();
      expect(queue.pending()).toBe(1);
      expect(other.inspect()).toEqual([jasmine.objectContaining({ priority: 3, cost: 2 })]);
    });

    it('add up over several calls of provideXQueue', () => {
      const { get, queue, other } = setUpHttp({
        providers: [provideXQueue(withHttpRoutes([{ match: '/', queue: 'other' }]))],
      });
      for (const url of ['/api', '/else']) get(url);
      expect([queue.pending(), other.pending()]).toEqual([1, 1]);
    });

    it('need no queue', async () => {
      const { get, sent, clock, queue } = setUpHttp({ routes: [{ match: '/bare' }] });
      get('/bare');
      answer(sent()[0], 429, { 'Retry-After': '1' });
      expect([sent().length, queue.counts().added]).toEqual([0, 0]);
      await clock.advance(1000);
      expect(sent().length).toBe(1);
    });

    for (const [route, message] of [
      [{ queue: 'apy' }, /"apy".*Known queues: "api", "other"/],
      [{ match: '/api/*' }, /match must be a URL/],
      [{ match: undefined }, /match must be/],
      [{ maxHold: -1 }, /maxHold must be/],
      [{ retry: { retries: 'many' } }, /retry.retries must be/],
    ]) {
      it(`fail at start-up with ${message}`, () =>
        expect(() => setUpHttp({ route })).toThrowError(message));
    }
  });

  describe('xQueueContext', () => {
    it('sets the queue, priority, id, maxWait or bypass of one request', async () => {
      const { get, sent, queue, other, clock } = setUpHttp({ queue: { concurrency: 1 } });
      const ask = (url, options) => get(url, { context: xQueueContext(options) });
      get('/api/first');
      get('/api/last');
      ask('/api/urgent', { priority: 1 });
      ask('/api/past', { bypass: true });
      ask('/elsewhere', { queue: 'other' });
      const [canceled, expired] = [ask('/api/a', { id: 'a' }), ask('/api/b', { maxWait: 5 })];
      queue.cancel('a');
      await clock.advance(5);
      const requests = sent();
      answer(requests[0]);
      expect(urlsOf([...requests, ...sent()])).toEqual([
        '/api/first',
        '/api/past',
        '/elsewhere',
        '/api/urgent',
      ]);
      expect([canceled.error, expired.error, other.pending()]).toEqual([
        jasmine.any(CancelError),
        jasmine.any(ExpiredError),
        1,
      ]);
    });

    it('keeps an existing context and leaves it as it is', () => {
      const { get, sent } = setUpHttp();
      const TOKEN = new HttpContextToken(() => '');
      const existing = new HttpContext().set(TOKEN, 'mine');
      get('/api', { context: xQueueContext({ priority: 1 }, existing) });
      get('/api', { context: existing });
      expect(sent().map(({ request }) => request.context.get(TOKEN))).toEqual(['mine', 'mine']);
      expect([...existing.keys()]).toEqual([TOKEN]);
    });

    it('fails a request for an unknown queue', () => {
      expect(
        setUpHttp().get('/x', { context: xQueueContext({ queue: 'no' }) }).error.message,
      ).toContain('Known queues');
    });
  });

  it('never sends the superseded requests of a typeahead, and leaks no slot', () => {
    const { http, get, sent, queue } = setUpHttp({ queue: { concurrency: 1 } });
    const keys = new Subject();
    get('/api/slow');
    keys.pipe(switchMap((key) => http.get(`/api/${key}`))).subscribe();
    times(50, (key) => keys.next(key));
    answer(sent()[0]);
    const [last, ...others] = sent();
    expect([last.request.url, others]).toEqual(['/api/49', []]);
    keys.next(50);
    answer(sent()[0]);
    expect([last.cancelled, queue.isIdle()]).toEqual([true, true]);
  });

  it('passes every event on, and holds the slot until the last', () => {
    const { get, sent, queue } = setUpHttp({ queue: { concurrency: 1 } });
    const seen = get('/api', { observe: 'events', reportProgress: true });
    get();
    const [request] = sent();
    request.event({ type: HttpEventType.UploadProgress, loaded: 1 });
    expect(queue.size()).toBe(1);
    answer(request);
    expect(seen.values.map(({ type }) => type)).toEqual([
      HttpEventType.Sent,
      HttpEventType.UploadProgress,
      HttpEventType.Response,
    ]);
    expect(queue.size()).toBe(0);
  });

  it('begins a window at the response, also for firstValueFrom, or a second after an abort', async () => {
    const { http, get, sent, clock, queue } = setUpHttp({
      queue: { rateLimit: { limit: 1, interval: 100 } },
    });
    firstValueFrom(http.get('/api'));
    const [second] = [get(), get()];
    await clock.advance(30);
    answer(sent()[0]);
    await clock.advance(99);
    expect([sent().length, queue.counts().completed]).toEqual([0, 1]);
    await clock.advance(1);
    expect(sent().length).toBe(1);
    second.subscription.unsubscribe();
    await clock.advance(1099);
    expect(sent().length).toBe(0);
    await clock.advance(1);
    expect(sent().length).toBe(1);
  });

  it('sends a request that waited with the new token and the old body', () => {
    let token = 'old';
    const auth = (request, next) => next(request.clone({ setHeaders: { Authorization: token } }));
    const { http, sent, queue } = setUpHttp({ queue: { autoStart: false }, after: [auth] });
    const body = { tags: [{ name: 'a' }], at: new Date(0), url: new URL('https://a.test/') };
    http.post('/api', body).subscribe();
    const json = JSON.stringify(body);
    token = 'new';
    body.tags[0].name = 'b';
    body.at.setTime(1);
    body.url.pathname = 'b';
    queue.start();
    const [{ request }] = sent();
    expect([
      request.headers.get('Authorization'),
      request.serializeBody(),
      request.body.at,
    ]).toEqual(['new', json, new Date(0)]);
  });

  it('leaves other bodies as they are', () => {
    const { http, sent } = setUpHttp();
    const bodies = [
      'text',
      7,
      null,
      new FormData(),
      new Blob(),
      new ArrayBuffer(1),
      new HttpParams().set('a', 1),
    ];
    for (const body of bodies) http.post('/api', body).subscribe();
    expect(sent().map(({ request }, i) => request.body === bodies[i])).toEqual(
      bodies.map(() => true),
    );
  });

  it("aborts a request at the queue's timeout, and never applies the queue's own retry", async () => {
    const { http, sent, clock } = setUpHttp({
      queue: { timeout: 10, throwOnTimeout: false, retry: { retries: 3, delay: 0 } },
    });
    const seen = observe(http.post('/api', {}));
    await clock.advance(10);
    expect([seen.error, sent().map(({ cancelled }) => cancelled)]).toEqual([
      jasmine.any(TimeoutError),
      [true],
    ]);
  });

  it('fails running and waiting requests when the app is destroyed', () => {
    const { getMany } = setUpHttp({
      queue: { concurrency: 1 },
      providers: [{ provide: HttpBackend, useValue: { handle: () => NEVER } }],
    });
    const both = getMany(2);
    TestBed.resetTestingModule();
    expect(both.map(({ error }) => error instanceof AbortError)).toEqual([true, true]);
  });

  it('can be subscribed to from a computed', () => {
    const { get, queue } = setUpHttp();
    queue.pending();
    expect(computed(() => get().error)()).toBeUndefined();
    expect(queue.pending()).toBe(1);
  });

  it('serves httpResource', async () => {
    const { sent, queue } = setUpHttp({ queue: { concurrency: 1, autoStart: false } });
    const page = signal(1);
    const resource = TestBed.runInInjectionContext(() => httpResource(() => `/api/${page()}`));
    TestBed.tick();
    page.set(2);
    TestBed.tick();
    queue.start();
    const requests = sent();
    answer(requests[0]);
    await TestBed.inject(ApplicationRef).whenStable();
    expect([urlsOf(requests), resource.value()]).toEqual([['/api/2'], 'body']);
  });

  it('takes one slot when it runs in a child injector and again in the parent', () => {
    const { sent, queue, other } = setUpHttp({
      queue: { concurrency: 1 },
      route: { dedupe: true },
    });
    const http = child(
      provideHttpClient(withInterceptors([xQueueInterceptor]), withRequestsMadeViaParent()),
      provideXQueue(withHttpRoutes([{ match: '/admin', queue: 'other' }])),
    ).get(HttpClient);
    for (const url of ['/api', '/admin']) http.get(url).subscribe();
    expect([urlsOf(sent()), queue.counts().added, other.counts().added]).toEqual([
      ['/api', '/admin'],
      1,
      1,
    ]);
  });

  it('works as a class', () => {
    TestBed.configureTestingModule({
      providers: [
        provideHttpClient(withInterceptorsFromDi()),
        { provide: HTTP_INTERCEPTORS, useClass: XQueueInterceptor, multi: true },
        provideHttpClientTesting(),
        provideXQueue(
          withQueue('api', { concurrency: 1 }),
          withHttpRoutes([{ match: '/api' }], { queue: 'api' }),
        ),
      ],
    });
    const backend = TestBed.inject(HttpTestingController);
    const both = times(2, () => observe(TestBed.inject(HttpClient).get('/api')));
    times(2, (i) => backend.expectOne('/api').flush(i));
    expect(both.map(({ values }) => values)).toEqual([[0], [1]]);
  });

  describe('when it is missing', () => {
    beforeEach(() => spyOn(console, 'warn'));

    it('is missed in a warning, once', () => {
      TestBed.configureTestingModule({
        providers: [provideHttpClientTesting(), provideXQueue(withHttpRoutes([{ match: '/api' }]))],
      });
      for (const url of ['/other', '/api/1', '/api/2'])
        TestBed.inject(HttpClient).get(url).subscribe();
      expect(console.warn).toHaveBeenCalledOnceWith(
        jasmine.stringMatching(/\/api\/1.*xQueueInterceptor/),
      );
    });

    it("is missed on a lazy route whose routes the root's interceptor cannot see", () => {
      const { get } = setUpHttp();
      get();
      expect(console.warn).not.toHaveBeenCalled();
      child(provideXQueue(withHttpRoutes([{ match: '/admin' }])));
      get('/admin');
      expect(console.warn).toHaveBeenCalledTimes(1);
    });
  });

  describe('partition', () => {
    const route = { partition: ({ url }) => url.split('/')[2] };

    it('gives each key its own limits and holds', () => {
      const { get, sent } = setUpHttp({ queue: { concurrency: 1 }, route });
      for (const url of ['/api/a/1', '/api/a/2', '/api/b/1', '/api/b/2']) get(url);
      const [a, b, ...others] = sent();
      answer(a, 429, { 'Retry-After': '1' });
      answer(b);
      expect([others, urlsOf(sent())]).toEqual([[], ['/api/b/2']]);
    });

    it('keeps a queue through its window, and drops it afterwards', async () => {
      let made = 0;
      class Counted {
        items = [];
        id = made++;
        enqueue = (run) => this.items.push(run);
        dequeue = () => this.items.shift();
        get size() {
          return this.items.length;
        }
      }
      const { get, sent, clock } = setUpHttp({
        queue: { queueClass: Counted, rateLimit: { limit: 1, interval: 5000 } },
        route,
      });
      const visit = (keys) =>
        [...keys].forEach(
          (key) => (get(`/api/${key}`), sent().forEach((request) => answer(request))),
        );
      visit('abcd');
      const waiting = get('/api/a');
      expect([made, sent().length]).toEqual([5, 0]);
      waiting.subscription.unsubscribe();
      await clock.advance(5000);
      visit('efgha');
      expect(made).toBe(10);
    });
  });

  describe('dedupe', () => {
    it('shares a GET among identical requests only', () => {
      const { http, get, sent } = setUpHttp({ route: { dedupe: true } });
      const twins = [
        get('/api', { headers: { a: '1', b: '2' } }),
        get('/api', { headers: { B: '2', A: '1' } }),
      ];
      for (const options of [
        {},
        { params: { q: 1 } },
        { responseType: 'text' },
        { withCredentials: true },
      ])
        get('/api', options);
      times(2, () => http.post('/api', {}).subscribe());
      const requests = sent();
      answer(requests[0]);
      expect([requests.length, twins.map(({ values }) => values)]).toEqual([
        7,
        [['body'], ['body']],
      ]);
    });

    it('shares no GET from before a write', () => {
      const { http, get, sent } = setUpHttp({ route: { dedupe: true } });
      get();
      http.put('/api', {}).subscribe();
      answer(sent()[1]);
      get();
      expect(sent().length).toBe(1);
    });

    it('aborts when the last subscriber leaves', () => {
      const { get, sent } = setUpHttp({ route: { dedupe: true } });
      const [first, second] = [get(), get()];
      const [request] = sent();
      first.subscription.unsubscribe();
      expect(request.cancelled).toBe(false);
      second.subscription.unsubscribe();
      get();
      expect([request.cancelled, sent().length]).toEqual([true, 1]);
    });

    it('sends anew for a subscriber that asks again on the answer', () => {
      const { http, get, sent } = setUpHttp({ route: { dedupe: true } });
      http.get('/api').subscribe(() => get());
      answer(sent()[0]);
      expect(sent().length).toBe(1);
    });
  });
});
