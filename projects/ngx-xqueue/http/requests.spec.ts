import {
  HttpContext,
  HttpContextToken,
  HttpErrorResponse,
  HttpEventType,
  HttpHeaderResponse,
  HttpResponse,
} from '@angular/common/http';
import { ApplicationRef, makeStateKey, TransferState } from '@angular/core';
import { TestBed } from '@angular/core/testing';
import { queuedFetch } from 'ngx-xqueue/fetch';
import { xQueueContext } from 'ngx-xqueue/http';
import { catchError, firstValueFrom, of, throwError } from 'rxjs';
import { observe, times, watch } from '../testing/harness.spec-helper';
import { answer, setUpHttp, urlsOf } from './http.spec-helper';

const mapErrors = (map) => (request, next) =>
  next(request).pipe(catchError((error) => throwError(() => map(error))));

describe('a request', () => {
  const bodies = {
    FormData: [() => new FormData(), (body, n) => body.set('n', n), (body) => +body.get('n')],
    URLSearchParams: [() => new URLSearchParams(), (b, n) => b.set('n', n), (b) => +b.get('n')],
    ArrayBuffer: [
      () => new ArrayBuffer(1),
      (body, n) => new Uint8Array(body).fill(n),
      (body) => new Uint8Array(body)[0],
    ],
    Uint8Array: [() => new Uint8Array(1), (body, n) => body.fill(n), (body) => body[0]],
    object: [() => ({}), (body, n) => (body.n = n), (body) => body.n],
  };
  for (const [kind, [create, write, read]] of Object.entries(bodies)) {
    it(`has its ${kind} sent as it was when the request was made`, () => {
      const { http, sent } = setUpHttp({ queue: { concurrency: 1 } });
      const body = create();
      for (const n of [1, 2, 3]) {
        write(body, n);
        http.post('/api', body).subscribe();
      }
      const arrived = times(3, () => {
        const [request] = sent();
        answer(request);
        return read(request.request.body);
      });
      expect(arrived).toEqual([1, 2, 3]);
    });
  }

  describe('with progress', () => {
    const begin = (request, status, partialText) => {
      request.event(new HttpHeaderResponse({ status }));
      request.event({
        type: HttpEventType.DownloadProgress,
        loaded: partialText.length,
        partialText,
      });
    };
    const events = { observe: 'events', reportProgress: true };
    const shown = ({ values }) =>
      values.flatMap((event) => event.partialText ?? event.status ?? []);

    for (const [status, route] of [
      [429, {}],
      [200, { isThrottled: ({ body }) => body === 'no' }],
    ]) {
      it(`shows nothing of a ${status} that is retried`, async () => {
        const { get, sent, clock } = setUpHttp({ route });
        const seen = get('/api', events);
        for (const [code, text] of [
          [status, 'no'],
          [200, 'yes'],
        ]) {
          const [request] = sent();
          begin(request, code, text);
          answer(request, code, {}, text);
          await clock.advance(1000);
        }
        expect(shown(seen)).toEqual([200, 'yes', 200]);
      });
    }

    it('shows the events of an error that is not retried, and those of a success at once', () => {
      const { get, sent } = setUpHttp();
      const both = [get('/api', events), get('/api', events)];
      const [missing, streaming] = sent();
      begin(missing, 404, 'gone');
      answer(missing, 404);
      begin(streaming, 200, 'so far');
      expect(both.map(shown)).toEqual([
        [404, 'gone'],
        [200, 'so far'],
      ]);
    });

    it('is not sent again once the caller has seen part of a long response', () => {
      const { get, sent } = setUpHttp({ route: { retry: { transient: true } } });
      const seen = get('/api', events);
      const [request] = sent();
      begin(request, 200, 'x'.repeat(20_000));
      expect(shown(seen).length).toBe(2);
      answer(request, 0);
      expect(seen.error.status).toBe(0);
    });
  });

  it('shares a GET only if nothing differs that could change the answer', () => {
    const { get, sent } = setUpHttp({ route: { dedupe: true } });
    const TENANT = new HttpContextToken(() => '');
    const variants = [
      { cache: 'force-cache' },
      { cache: 'reload' },
      { redirect: 'error' },
      { mode: 'no-cors' },
      { referrer: '/a' },
      { integrity: 'sha256-a' },
      { timeout: 5 },
      { headers: { a: ['1', '2'] } },
      { context: new HttpContext().set(TENANT, 'a') },
      { context: new HttpContext().set(TENANT, 'b') },
    ];
    for (const options of variants) times(2, () => get('/api', options));
    expect(sent().length).toBe(variants.length);
  });

  it('keeps its place in a lane through a retry, while other lanes go on', async () => {
    const route = { lane: ({ url }) => url, retry: { transient: true, delay: 100 } };
    const { http, sent, clock } = setUpHttp({ queue: { concurrency: 1 }, route });
    http.put('/api/a', 'old').subscribe();
    http.put('/api/b', 'new', { context: xQueueContext({ lane: '/api/a' }) }).subscribe();
    http.put('/api/c', 'other').subscribe();
    const arrived = [];
    for (const status of [502, 200, 200, 200]) {
      const [request] = sent();
      arrived.push(request.request.body);
      answer(request, status);
      await clock.advance(50);
    }
    expect(arrived).toEqual(['old', 'other', 'old', 'new']);
  });

  it('frees its lane when it is aborted', () => {
    const { get, sent } = setUpHttp({ route: { lane: () => 'a' } });
    const [first] = [get('/api/1'), get('/api/2')];
    first.subscription.unsubscribe();
    expect(urlsOf(sent())).toEqual(['/api/1', '/api/2']);
  });

  it('is sent again with a method that retry.methods calls safe', async () => {
    const route = { isThrottled: ({ body }) => body === 'THROTTLED', retry: { methods: ['post'] } };
    const { http, sent, clock } = setUpHttp({ route });
    const seen = observe(http.post('/api', {}));
    answer(sent()[0], 200, {}, 'THROTTLED');
    await clock.advance(1000);
    answer(sent()[0]);
    expect(seen.values).toEqual(['body']);
  });

  it('gives back what actualCost says that it did not use', () => {
    const { getMany, sent } = setUpHttp({
      queue: { rateLimit: { limit: 10, interval: 1000 } },
      route: { cost: 8, actualCost: ({ body }) => body.length },
    });
    getMany(2);
    answer(sent()[0], 200, {}, 'ab');
    expect(sent().length).toBe(1);
  });

  it('costs nothing if the transfer cache answers it', () => {
    const cache = (request, next) =>
      request.url === '/api/9' ? next(request) : of(new HttpResponse());
    const { getMany, sent } = setUpHttp({
      queue: { rateLimit: { limit: 1, interval: 1000, unit: 'requests' } },
      after: [cache],
    });
    TestBed.inject(TransferState).set(makeStateKey('cached'), 1);
    getMany(10);
    expect(urlsOf(sent())).toEqual(['/api/9']);
  });

  for (const [name, map] of Object.entries({
    cause: (cause) => new Error('mapped', { cause }),
    status: ({ status }) => ({ status }),
  })) {
    it(`is retried behind an error mapper that keeps the ${name}`, async () => {
      spyOn(console, 'warn');
      const { get, sent, clock } = setUpHttp({ after: [mapErrors(map)] });
      const seen = get();
      answer(sent()[0], 429);
      await clock.advance(1000);
      answer(sent()[0], 404);
      expect(seen.error).not.toBeInstanceOf(HttpErrorResponse);
      expect((seen.error.cause ?? seen.error).status).toBe(404);
    });
  }

  it('uses the slot and quota of a task of its queue that subscribes as it starts', async () => {
    const rateLimit = { limit: 12, interval: 1000 };
    const { http, sent, clock, queue } = setUpHttp({ queue: { concurrency: 3, rateLimit } });
    const all = watch(queue.addAll(times(12, (i) => () => http.get(`/api/${i}`))));
    for (let wave = 0; wave < 4; wave++) {
      const requests = sent();
      expect(requests.length).toBe(3);
      requests.forEach((request) => answer(request));
      await clock.advance();
    }
    expect(all.state).toBe('resolved');
  });

  it('lets a spec await whenStable() before expectOne', async () => {
    const { get, backend } = setUpHttp({ route: { adaptive: true } });
    const seen = get();
    await TestBed.inject(ApplicationRef).whenStable();
    backend.expectOne('/api').flush('ok');
    expect(seen.values).toEqual(['ok']);
  });

  it("shares its route's holds with queuedFetch on the same queue", async () => {
    const { get, sent, clock, queue } = setUpHttp({ routes: [{ queue: 'api' }] });
    const fetch = jasmine
      .createSpy()
      .and.resolveTo(new Response(null, { status: 429, headers: { 'Retry-After': '5' } }));
    await queuedFetch(queue, { fetch, retry: { retries: 0 } })('/api/a');
    get('/api/b');
    await clock.advance(4999);
    expect(sent().length).toBe(0);
    await clock.advance(1);
    expect(sent().length).toBe(1);
  });
});

describe('a development warning', () => {
  const warnings = () => console.warn.calls.allArgs().map(([text]) => text);
  const oneThatSays = (pattern) => [jasmine.stringMatching(pattern)];
  beforeEach(() => spyOn(console, 'warn'));

  it('is not given by a correct set-up', async () => {
    const { http, get, sent, clock, queue } = setUpHttp({
      queue: { concurrency: 2 },
      route: { adaptive: true, retry: { methods: ['POST'] } },
    });
    times(9, (i) => get(`/assets/${i}.json`));
    get('/config');
    observe(http.post('/api', {}));
    queue.addAll(times(3, () => () => http.get('/api'))).catch(() => undefined);
    times(9, () => get('/elsewhere'));
    for (const status of [503, 404, 0, 200, 200, 200]) {
      await clock.advance(5000);
      sent().forEach((request) => answer(request, status));
    }
    expect([warnings(), queue.isIdle()]).toEqual([[], true]);
  });

  it('names an error mapper that runs after the queue', () => {
    const { getMany, sent } = setUpHttp({ after: [mapErrors(() => new Error('mapped'))] });
    getMany(2);
    sent().forEach((request) => answer(request, 429));
    expect(warnings()).toEqual(oneThatSays(/GET \/api\/0.*Put xQueueInterceptor last/));
  });

  it('gives a URL that was seen, if no request has ever matched', () => {
    const { get } = setUpHttp();
    times(30, () => get('https://api.test/items?token=secret'));
    expect(warnings()).toEqual(oneThatSays(/went to https:\/\/api.test\/items\. .*"match"/));
  });

  it('gives it at once, if a route would match but for the origin', () => {
    setUpHttp().get('https://api.test/api/items');
    expect(warnings()).toEqual(oneThatSays(/no request has matched/));
  });

  it('names the deadlock of tasks that send after an await', async () => {
    const { http, clock, queue } = setUpHttp({ queue: { concurrency: 2 } });
    const task = async () => {
      await Promise.resolve();
      return firstValueFrom(http.get('/api'));
    };
    watch(queue.addAll([task, task]));
    await clock.advance(10_000);
    expect(warnings()).toEqual(oneThatSays(/queue "api".*deadlock/));
  });

  it('says how to have a refused POST sent again', () => {
    const { http, sent } = setUpHttp({ route: { isThrottled: () => true } });
    times(2, () => observe(http.post('/api', {})));
    sent().forEach((request) => answer(request));
    expect(warnings()).toEqual(oneThatSays(/POST \/api was refused.*methods: \['POST'\]/));
  });

  it('names a route that hides the others', () => {
    setUpHttp({ routes: [{}] });
    expect(warnings()).toEqual(oneThatSays(/route 1 has no "match"/));
  });

  it('names an option that does nothing on a route or a request', () => {
    setUpHttp({ route: { adaptiv: true, concurrency: 2 } });
    xQueueContext({ prority: 1 });
    expect(warnings()).toEqual(
      [/"adaptive"\?/, /"concurrency".*to the queue/, /"priority"\?/].flatMap(oneThatSays),
    );
  });
});
