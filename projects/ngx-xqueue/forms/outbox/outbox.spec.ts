import { HttpParams, provideHttpClient, withInterceptors } from '@angular/common/http';
import { HttpTestingController, provideHttpClientTesting } from '@angular/common/http/testing';
import {
  ApplicationRef,
  createEnvironmentInjector,
  EnvironmentInjector,
  inject,
  InjectionToken,
  PLATFORM_ID,
  signal,
} from '@angular/core';
import { TestBed } from '@angular/core/testing';
import { deleteDB, openDB } from 'idb';
import { injectQueue, provideXQueue, withQueue } from 'ngx-xqueue';
import { withOutbox, withOwner, XOutbox } from 'ngx-xqueue/forms';
import { withHttpRoutes, xQueueInterceptor } from 'ngx-xqueue/http';
import { ManualClock, provideXQueueTesting } from 'ngx-xqueue/testing';
import { catchError, throwError } from 'rxjs';
import { answer } from '../../http/http.spec-helper';
import { sleep, until, watch } from '../../testing/harness.spec-helper';
import { VERSION_1 } from './storage/version-1.spec-helper';

describe('XOutbox', () => {
  let count = 0;
  let name, clock, user, outbox, inbox;

  beforeEach(() => {
    name = `outbox-spec-${count++}`;
    user = signal('ann');
    spyOn(Math, 'random').and.returnValue(0);
  });

  afterEach(() => {
    TestBed.resetTestingModule();
    return deleteDB(name);
  });

  /** Starts the app, or starts it again. */
  function start({ owner = user, ...options } = {}, ...providers) {
    clock = new ManualClock();
    inbox = [];
    TestBed.resetTestingModule().configureTestingModule({
      providers: [
        provideHttpClient(withInterceptors([xQueueInterceptor])),
        provideHttpClientTesting(),
        provideXQueue(
          withQueue('api'),
          withHttpRoutes([{ match: '/api', queue: 'api' }]),
          withOwner(owner),
          withOutbox({ name, idempotencyKey: true, ...options }),
        ),
        provideXQueueTesting({ clock, keepOutbox: true }),
        providers,
      ],
    });
    outbox = TestBed.inject(XOutbox);
    TestBed.tick();
  }

  const arrived = () => (
    inbox.push(...TestBed.inject(HttpTestingController).match(() => true)),
    inbox.length
  );
  const nextRequest = async () => (await until(arrived), inbox.shift());
  const isQuiet = async () => (await sleep(40), !arrived());
  const post = (body, more = {}) => outbox.send({ method: 'POST', url: '/api', body, ...more });
  const states = () =>
    outbox
      .entries()
      .map(({ state }) => state)
      .join();
  const waitOutBackoff = async (milliseconds = 250) => (
    await until(() => clock.timerCount),
    clock.advance(milliseconds)
  );

  async function store(rows, version = 1) {
    const database = await openDB(name, version, {
      upgrade(created) {
        created.createObjectStore('entries', { autoIncrement: true });
        created.createObjectStore('bodies');
      },
    });
    for (const [key, entry, body] of rows)
      await Promise.all([database.put('entries', entry, key), database.put('bodies', body, key)]);
    database.close();
  }

  it('sends in the order of the calls within a lane, and lanes side by side', async () => {
    start();
    const value = { step: 2 };
    const receipts = Promise.all([
      post(new Blob([new Uint8Array(2e6)])),
      post(value),
      post('apart', { lane: 'other' }),
    ]);
    value.step = 3;
    const [first] = await receipts;
    const [blob, apart] = [await nextRequest(), await nextRequest()].sort((a) =>
      a.request.body instanceof Blob ? -1 : 1,
    );
    expect([blob.request.body.size, apart.request.body, states()]).toEqual([
      2e6,
      'apart',
      'sending,waiting,sending',
    ]);
    expect(blob.request.headers.get('Idempotency-Key')).toMatch(
      /^"[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}"$/,
    );
    answer(blob, 201);
    expect(await first.delivered).toEqual({
      status: 'delivered',
      response: jasmine.objectContaining({ status: 201, body: 'body' }),
    });
    expect((await nextRequest()).request.body).toEqual({ step: 2 });
  });

  it('retries transient failures with the same key and a capped backoff, and stays stable', async () => {
    start();
    await post(1, { headers: { 'idempotency-key': 'mine' } });
    for (const [i, status] of [0, 500, 502, 503, 504, 408, 0, 0, 0].entries()) {
      const request = await nextRequest();
      expect(request.request.headers.getAll('Idempotency-Key')).toEqual(['mine']);
      answer(request, status);
      await TestBed.inject(ApplicationRef).whenStable();
      await waitOutBackoff(Math.min(250 * 2 ** i, 30_000));
    }
    answer(await nextRequest());
    await until(() => !states());
  });

  it("obeys a server's wait, across a restart too", async () => {
    start();
    await post(1);
    answer(await nextRequest(), 429, { 'Retry-After': '50' });
    await until(() => clock.timerCount);
    start();
    await until(states);
    await waitOutBackoff(40_000);
    expect(await isQuiet()).toBe(true);
    await clock.advance(10_000);
    await nextRequest();
  });

  it('takes a 2xx with a bad body for delivered', async () => {
    start();
    const { delivered } = await post(1);
    (await nextRequest()).error(new ProgressEvent('parse'), { status: 200, statusText: 'OK' });
    expect((await delivered).status).toBe('delivered');
  });

  it('parks a refused entry and its lane, through a restart, until retry or discard', async () => {
    start();
    const { id, delivered } = await post('first');
    await post('second');
    answer(await nextRequest(), 422, {}, { field: 'title' });
    await until(() => states() === 'parked,waiting');
    start();
    expect(await delivered).toEqual({ status: 'unknown' });
    await until(states);
    expect([outbox.entries()[0].error, await isQuiet()]).toEqual([
      jasmine.objectContaining({ status: 422, body: '{"field":"title"}' }),
      true,
    ]);
    expect(await outbox.retry(id)).toBe(true);
    answer(await nextRequest(), 400);
    expect([await outbox.discard(id), await outbox.discard(id)]).toEqual([true, false]);
    expect((await nextRequest()).request.body).toBe('second');
  });

  it('tries a 409 five times before it parks the entry', async () => {
    start();
    await post(1);
    for (let i = 0; i < 4; i++) {
      answer(await nextRequest(), 409);
      await waitOutBackoff(5000);
    }
    answer(await nextRequest(), 409);
    await expectAsync(until(() => states() === 'parked')).toBeResolved();
  });

  it('waits for the user after a 401', async () => {
    start();
    await post(1);
    answer(await nextRequest(), 401);
    await until(() => states() === 'unauthorized');
    await clock.advance(3_600_000);
    expect(await isQuiet()).toBe(true);
    outbox.resume();
    await nextRequest();
  });

  it('tries again when the user signed in while a request with the old token was under way', async () => {
    start();
    await post(1);
    const request = await nextRequest();
    outbox.resume();
    answer(request, 401);
    await waitOutBackoff();
    await expectAsync(nextRequest()).toBeResolved();
  });

  for (const wrap of [(cause) => new Error('mine', { cause }), ({ status }) => ({ status })]) {
    it(`parks an entry whose error an interceptor replaces by ${wrap}`, async () => {
      const wrapping = (request, next) =>
        next(request).pipe(catchError((error) => throwError(() => wrap(error))));
      start({}, provideHttpClient(withInterceptors([wrapping])), provideHttpClientTesting());
      await post(1);
      answer(await nextRequest(), 422);
      await expectAsync(until(() => states() === 'parked')).toBeResolved();
    });
  }

  it('lets the service that knows the owner inject the outbox', async () => {
    const AUTH = new InjectionToken('auth', { factory: () => ({ user, outbox: inject(XOutbox) }) });
    start({ owner: () => inject(AUTH).user() });
    await post(1);
    user.set('bob');
    expect(outbox.entries()).toEqual([]);
  });

  it('pauses offline, and resumes by itself', async () => {
    spyOnProperty(navigator, 'onLine').and.returnValue(false);
    start();
    await post(1);
    expect(await isQuiet()).toBe(true);
    window.dispatchEvent(new Event('online'));
    await nextRequest();
  });

  it("never sends an entry under the next user's name, even from a queue", async () => {
    start();
    const api = TestBed.runInInjectionContext(() => injectQueue('api'));
    api.pause();
    await post('by ann');
    await until(api.size);
    user.set('bob');
    api.start();
    expect([outbox.entries(), await isQuiet()]).toEqual([[], true]);
    user.set('ann');
    expect((await nextRequest()).request.body).toBe('by ann');
  });

  it('tells the tab that made an entry when another discards it', async () => {
    spyOnProperty(navigator, 'onLine').and.returnValue(false);
    start();
    const tab = createEnvironmentInjector(
      [provideXQueue(withOwner(user), withOutbox({ name }))],
      TestBed.inject(EnvironmentInjector),
    );
    const { id, delivered } = await post(1);
    await until(() => tab.get(XOutbox).entries().length);
    await tab.get(XOutbox).discard(id);
    expect([await delivered, states()]).toEqual([{ status: 'discarded' }, '']);
    tab.destroy();
  });

  describe('rejects with the cause, and harms no earlier entry:', () => {
    const cycle = {};
    cycle.self = cycle;
    const failPut = () =>
      spyOn(IDBObjectStore.prototype, 'put').and.throwError(
        new DOMException('The disk is full', 'QuotaExceededError'),
      );
    const cases = {
      'a file inside JSON': [
        () => post({ scan: new File([], 'a') }),
        /"scan" in the body.*FormData/,
      ],
      'a function': [() => post(() => 1), /body must be/],
      'a Map': [() => post(new Map()), /body must be/],
      HttpParams: [() => post(new HttpParams()), /body must be/],
      'a BigInt': [() => post({ n: 1n }), /"n" in the body/],
      'a cycle': [() => post(cycle), /circular/],
      'a large body': [() => post('é'.repeat(51)), /102 bytes, and maxEntrySize is 100/],
      'one entry too many': [() => post(2), /full: maxEntries is 1/, 1],
      'a full disk': [() => (failPut(), post(2)), /disk is full/],
      'credentials in a header': [
        () => post(2, { headers: { Authorization: 'secret' } }),
        /credentials.*Authorization/,
      ],
      'credentials in the URL': [() => post(2, { url: 'https://me:secret@a.test' }), /credentials/],
      'a header that no browser sends': [() => post(2, { headers: { a: 'b\nc' } }), /Invalid/],
      'a GET': [() => post(2, { method: 'GET' }), /method must be/],
    };
    for (const [what, [send, message, maxEntries]] of Object.entries(cases)) {
      it(what, async () => {
        start({ maxEntries, maxEntrySize: 100 });
        await post('earlier');
        const error = await send().catch((error) => error);
        expect(error.message).toMatch(message);
        start();
        expect([(await nextRequest()).request.body, states()]).toEqual(['earlier', 'sending']);
      });
    }
  });

  it('says so when storage is denied, and recovers when it is back', async () => {
    const open = spyOn(indexedDB, 'open').and.throwError(
      new DOMException('Denied', 'SecurityError'),
    );
    start();
    expect((await post(1).catch((error) => error)).name).toBe('SecurityError');
    expect(outbox.error().name).toBe('SecurityError');
    open.and.callThrough();
    await post(2);
    expect(outbox.error()).toBeUndefined();
  });

  it('says so when storage is blocked', async () => {
    const holder = await openDB(name);
    deleteDB(name);
    start();
    const sent = watch(post(1));
    await clock.advance(10_000);
    holder.close();
    expect(sent.value.message).toContain('blocked');
  });

  it('is inert on the server, and says so', async () => {
    const open = spyOn(indexedDB, 'open');
    start({}, { provide: PLATFORM_ID, useValue: 'server' });
    await expectAsync(post(1)).toBeRejectedWithError(/inert on the server/);
    expect([outbox.entries(), open.calls.any(), outbox.error().message]).toEqual([
      [],
      false,
      jasmine.stringContaining('inert'),
    ]);
  });

  it('names the missing feature', () =>
    expect(() => TestBed.inject(XOutbox)).toThrowError(/withOutbox/));

  it('opens version 1 of the stored format, whole', async () => {
    await store(VERSION_1);
    start();
    const requests = [];
    for (let i = 0; i < 5; i++) {
      const sent = await nextRequest();
      requests.push(sent.request);
      answer(sent);
    }
    expect(
      requests.map(
        ({ method, url, headers }) => `${method} ${url} ${headers.get('Idempotency-Key')}`,
      ),
    ).toEqual([
      'POST https://shop.test/json "json"',
      'PUT https://shop.test/text "text"',
      'POST https://shop.test/blob "blob"',
      'POST https://shop.test/form "form"',
      'DELETE https://shop.test/none "none"',
    ]);
    const [json, text, blob, form, none] = requests.map(({ body }) => body);
    const file = form.get('file');
    expect([json, text, blob.type, await blob.text(), none]).toEqual([
      { count: 2 },
      'Grüße',
      'image/png',
      'raw',
      null,
    ]);
    expect([form.get('title'), file.name, file.type, file.lastModified, await file.text()]).toEqual(
      ['Scan', 'a.pdf', 'application/pdf', 5, 'pdf'],
    );
    await until(() => states() === 'parked,parked');
    user.set(null);
    expect((await nextRequest()).request.url).toContain('anonymous');
  });

  it('takes an entry of version 1 as sent, also once it has been rewritten', async () => {
    spyOnProperty(navigator, 'onLine').and.returnValue(false);
    await store([VERSION_1[0], VERSION_1[1]]);
    start();
    await outbox.amend('text', { meta: 'Kept' });
    expect((await outbox.read('text')).headers).toEqual({ 'Idempotency-Key': '"text"' });
    await outbox.amend('text', { url: '/other' });
    const { body, headers } = await outbox.read('text');
    expect([body, headers['Idempotency-Key'].length]).toEqual(['Grüße', 38]);
  });

  it('keeps and reports entries that are damaged or newer, and sends nothing past them', async () => {
    const [, entry, body] = VERSION_1[0];
    await store(
      [
        [1, { version: 2, id: 'new', owner: 'ann', lane: 'default' }, body],
        [2, entry, body],
        [3, 'rubbish', body],
        [4, { ...entry, id: 'torn', lane: 'b' }, { kind: 'json', text: '{' }],
      ],
      2,
    );
    start();
    await until(() => states() === 'unreadable,waiting,unreadable,unreadable');
    expect(outbox.entries().map(({ error }) => error?.message)).toEqual([
      jasmine.stringContaining('format 2'),
      undefined,
      'The entry is damaged',
      "The entry's body is damaged",
    ]);
    expect([await isQuiet(), await outbox.retry('new')]).toEqual([true, false]);
    await outbox.discard('new');
    expect((await nextRequest()).request.body).toEqual({ count: 2 });
  });
});
