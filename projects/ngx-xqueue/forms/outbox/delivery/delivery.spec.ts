import { HttpResponse } from '@angular/common/http';
import { map } from 'rxjs';
import { answer } from '../../../http/http.spec-helper';
import { times, until } from '../../../testing/harness.spec-helper';
import { keyOf, useOutboxTabs } from '../outbox-tab.spec-helper';

describe('XOutbox, delivering:', () => {
  const browser = useOutboxTabs();

  describe('a 200 from another address', () => {
    const signInForm = '<title>Sign in to Shop</title><input type="password">';
    const cases = [
      ['/api/orders', '/login?next=/api/orders', 'unauthorized'],
      ['/api/orders', '/Account/Login', 'unauthorized'],
      ['/api/orders', '/users/sign_in', 'unauthorized'],
      ['/api/orders', '/wp-login.php', 'unauthorized'],
      ['/api/orders', '/session/new', 'unauthorized'],
      ['/api/orders', 'https://id.test/oauth2/v1/authorize?client=1', 'unauthorized'],
      ['/api/orders', 'https://sso.shop.test/', 'unauthorized'],
      ['/api/orders', '/', 'unauthorized', signInForm],
      ['/api/orders', '/api/orders/7', 'delivered'],
      ['/api/orders', '/authors/7', 'delivered'],
      ['/api/orders', '/settings', 'waiting', '<title>Settings</title><input type="password">'],
      ['/api/login', '/api/login', 'delivered'],
      ['/api/auth/users', '/api/auth/users/7', 'delivered'],
      ['/api/orders', 'https://auth.shop.test/sso/api/orders', 'delivered'],
    ];
    for (const [url, reached, outcome, body = ''] of cases) {
      it(`is ${outcome} for ${url} at ${reached}`, async () => {
        const finalUrl = new URL(reached, location.href).href;
        const redirect = (request, next) =>
          next(request).pipe(
            map((event) =>
              event instanceof HttpResponse ? event.clone({ url: finalUrl }) : event,
            ),
          );
        const tab = browser.open({}, { interceptors: [redirect] });
        await tab.send(1, { url });
        answer(await tab.request(), 200, {}, body);
        await until(() => tab.outbox.entries()[0]?.state !== 'sending');
        expect(tab.outbox.entries()[0]?.state ?? 'delivered').toBe(outcome);
      });
    }
  });

  it('keeps an entry whose 200 its route calls throttled, and sends it again', async () => {
    const tab = browser.open({}, { route: { isThrottled: ({ body }) => body === 'slow down' } });
    const { delivered } = await tab.send(1);
    const first = await tab.request();
    answer(first, 200, { 'Retry-After': '3' }, 'slow down');
    await until(() => tab.outbox.entries()[0].error);
    await until(async () => (await tab.clock.advance(500), tab.countArrivals()));
    const second = await tab.request();
    expect([tab.clock.now() >= 3000, keyOf(second)]).toEqual([true, keyOf(first)]);
    answer(second);
    expect((await delivered).response.body).toBe('body');
  });

  describe('tries a 409 for as long as an earlier attempt may run,', () => {
    async function secondsUntilParked(tab) {
      for (;;) {
        answer(await tab.request(), 409);
        await until(() => tab.outbox.entries()[0].state !== 'sending');
        if (tab.outbox.entries()[0].state === 'parked') return tab.clock.now() / 1000;
        await tab.pass(30_000 / 4);
        await until(async () => tab.countArrivals() || void (await tab.clock.advance(2000)));
      }
    }

    for (const fields of [{}, { replaces: 'note' }]) {
      it(`after a reload, with ${JSON.stringify(fields)}`, async () => {
        const first = browser.open();
        await first.send(1, fields);
        await first.request();
        first.close();
        expect(await secondsUntilParked(browser.open())).toBeGreaterThanOrEqual(60);
      });
    }

    it('after a lost answer', async () => {
      const tab = browser.open();
      await tab.send(1);
      answer(await tab.request(), 504);
      await tab.pass(250);
      expect(await secondsUntilParked(tab)).toBeGreaterThanOrEqual(60);
    });
  });

  it('parks an entry that was first sent longer ago than maxAge, until retry', async () => {
    const first = browser.open({ maxAge: 60_000 });
    const [{ id }] = await Promise.all([first.send(1), first.send(2)]);
    const sent = await first.request();
    first.close();
    const later = Date.now() + 61_000;
    spyOn(Date, 'now').and.returnValue(later);
    const tab = browser.open({ maxAge: 60_000 });
    await tab.untilStates('parked', 'waiting');
    expect(tab.outbox.entries()[0].error.message).toContain('maxAge');
    await tab.outbox.retry(id);
    const again = await tab.request();
    expect(keyOf(again)).toBe(keyOf(sent));
    answer(again);
    expect((await tab.request()).request.body).toBe(2);
  });

  it('shows interceptors FormData, and the backend the same bytes each time', async () => {
    const form = new FormData();
    form.append('a "b"', 'one\ntwo');
    form.append('scan', new File(['pdf'], 'Grüße.pdf', { type: 'application/pdf' }));
    const sign = (request, next) => {
      request.body.append('signed', 'yes');
      return next(request.clone({ setHeaders: { 'X-Signed': '1' } }));
    };
    const tab = browser.open({}, { interceptors: [sign] });
    await tab.send(form);
    const wires = [];
    for (const status of [500, 200]) {
      const sent = await tab.request();
      const headers = { 'Content-Type': sent.request.detectContentTypeHeader() };
      wires.push(new Response(sent.request.serializeBody(), { headers }));
      answer(sent, status);
      if (status === 500) await tab.pass(250);
    }
    form.append('signed', 'yes');
    wires.push(new Response(form));
    const [first, second, browsers] = await Promise.all(wires.map((wire) => wire.text()));
    const boundaryOf = (wire) => wire.headers.get('Content-Type').split('boundary=')[1];
    expect(second).toBe(first);
    expect(browsers.replaceAll(boundaryOf(wires[2]), boundaryOf(wires[0]))).toBe(first);
  });

  describe('while the browser says that it is offline', () => {
    beforeEach(() => (browser.isOnline = false));

    it('tries one lane now and then, and all once a server answers', async () => {
      const tab = browser.open();
      await Promise.all(times(3, (n) => tab.send(n, { lane: `${n}` })));
      await tab.pass(5000);
      answer(await tab.request(), 0);
      await tab.pass(9000);
      expect(await tab.isQuiet()).toBe(true);
      await tab.pass(1000);
      answer(await tab.request());
      await expectAsync(until(() => tab.countArrivals() === 2)).toBeResolved();
    });

    for (const method of ['retry', 'resume']) {
      it(`tries at once for ${method}`, async () => {
        const tab = browser.open();
        const { id } = await tab.send(1);
        await tab.outbox[method](id);
        expect((await tab.request()).request.body).toBe(1);
      });
    }
  });

  for (const [concurrency, expected] of [
    [undefined, 6],
    [2, 2],
  ]) {
    it(`sends from ${expected} lanes at once, and a lane that backs off takes no place`, async () => {
      const tab = browser.open({ concurrency });
      await Promise.all(times(10, (n) => tab.send(n, { lane: `${n}` })));
      await until(() => tab.countArrivals() >= expected);
      await tab.isQuiet();
      expect(tab.countArrivals()).toBe(expected);
      answer(await tab.request(), 500);
      await until(() => tab.countArrivals() === expected);
    });
  }

  it('gives the response to the tab that called send, whichever tab sent the entry', async () => {
    browser.isOnline = false;
    const [caller, sender] = [browser.open(), browser.open()];
    const { id, delivered } = await caller.send(1);
    await sender.outbox.retry(id);
    answer(await sender.request(), 201, { Location: '/api/7' }, { id: 7 });
    const { status, body, headers } = (await delivered).response;
    expect([status, body, headers.get('location')]).toEqual([201, { id: 7 }, '/api/7']);
  });

  it('takes a free lock that the browser does not grant', async () => {
    const request = navigator.locks.request.bind(navigator.locks);
    spyOn(navigator.locks, 'request').and.callFake((name, options, callback) =>
      options.signal
        ? new Promise((_, reject) => options.signal.addEventListener('abort', reject))
        : request(name, options, callback),
    );
    const tab = browser.open();
    await tab.send(1);
    expect((await tab.request()).request.body).toBe(1);
  }, 30_000);

  it('refuses bad options', () => {
    for (const [options, message] of [
      [{ concurrency: 0 }, /concurrency must be/],
      [{ maxAge: -1 }, /maxAge must be/],
      [{ onDelivered: 1 }, /onDelivered must be/],
      [{ idempotencyKey: { header: 'a b' } }, /idempotencyKey.header must be/],
      [{ idempotencyKey: { quoted: 'no' } }, /idempotencyKey.quoted must be/],
    ]) {
      expect(() => browser.open(options)).toThrowError(TypeError, message);
    }
  });
});
