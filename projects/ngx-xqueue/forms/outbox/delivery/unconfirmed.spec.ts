import { HttpErrorResponse } from '@angular/common/http';
import { openDB } from 'idb';
import { catchError, NEVER, throwError } from 'rxjs';
import { until, watch } from '../../../testing/harness.spec-helper';
import { HANGS, PORTAL, removeWebLocks, useSite } from '../../site.spec-helper';
import { VERSION_1 } from '../storage/version-1.spec-helper';

describe('an outbox entry', () => {
  let site, tab;
  useSite((made) => (site = made));

  const open = async (outbox = {}, more = {}) => (tab = await site.openTab({ outbox, ...more }));
  const post = (body, fields = {}) => tab.put(body, { method: 'POST', ...fields });
  const untilStates = (...states) => site.until(() => `${tab.states()}` === `${states}`);
  const keys = () => site.requests.map(({ headers }) => headers.get('Idempotency-Key'));

  describe('that is not safe to repeat', () => {
    for (const [name, answer] of Object.entries({
      'no answer': 0,
      'a 500': 500,
      'a 502': 502,
      'a 503': { status: 503, headers: { 'Retry-After': '1' } },
      "a portal's page": PORTAL,
      'a 429 after a redirect': { status: 429, redirected: true },
    })) {
      it(`is unconfirmed after ${name}, in the next page too`, async () => {
        site.answerWith(answer);
        await open();
        const { id } = await post('order');
        await untilStates('unconfirmed');
        expect(tab.errors.map(String)).toEqual([jasmine.stringMatching(`POST /n .*${id}`)]);
        tab.close();
        await open();
        tab.outbox.resume();
        await site.pass(60_000, 10_000);
        expect([tab.states(), keys(), tab.errors]).toEqual([['unconfirmed'], [null], []]);
      });
    }

    for (const status of [408, 429, 511]) {
      it(`is sent again after a ${status}, by the next page too`, async () => {
        site.answerWith(status, status);
        await open();
        await post('order');
        await site.until(() => site.requests.length === 2 && tab.states()[0] === 'waiting', 10);
        await site.settle();
        tab.close();
        await open();
        await site.until(() => site.requests.length === 3 && !tab.states().length);
        expect(tab.errors).toEqual([]);
      });
    }

    for (const answer of [401, { ...PORTAL, redirected: true, url: `${location.origin}/login` }]) {
      it(`waits for a sign-in after a ${answer.url ? 'sign-in page' : answer}`, async () => {
        site.answerWith(answer);
        await open();
        await post('order');
        await untilStates('unauthorized');
        tab.outbox.resume();
        await untilStates();
        expect(site.bodies).toEqual(['order', 'order']);
      });
    }

    for (const [way, last] of Object.entries({ confirm: [], retry: ['order'], discard: [] })) {
      it(`is unconfirmed on a full disk too, holds up no other, and heeds ${way}`, async () => {
        site.answerWith(500);
        await open();
        const { put } = IDBObjectStore.prototype;
        spyOn(IDBObjectStore.prototype, 'put').and.callFake(function (value, key) {
          if (this.name === 'bodies' && key[0] === 'body') return put.call(this, value, key);
          throw new DOMException('The disk is full', 'QuotaExceededError');
        });
        const { id } = await post('order');
        await post('next');
        await untilStates('unconfirmed');
        expect(tab.errors.length).toBe(1);
        tab.close();
        await open();
        await untilStates('unconfirmed');
        await site.pass(60_000, 10_000);
        expect([site.bodies, await tab.outbox[way](id)]).toEqual([['order', 'next'], true]);
        await untilStates();
        expect(site.bodies).toEqual(['order', 'next', ...last]);
      });
    }

    it('is parked by its first 409, and goes again once it is amended', async () => {
      site.answerWith(409);
      await open();
      const { id } = await post('taken');
      await untilStates('parked');
      await tab.outbox.amend(id, { body: 'free' });
      await untilStates();
      expect(site.bodies).toEqual(['taken', 'free']);
    });

    it('is unconfirmed if its page closes while it is in flight', async () => {
      site.answerWith(HANGS);
      await open();
      await post('order');
      await site.until(() => site.requests.length);
      tab.close();
      await open();
      await untilStates('unconfirmed');
      expect(site.bodies).toEqual(['order']);
    });

    it('is in no doubt if an interceptor fails, or holds it while the user changes', async () => {
      const fates = [throwError(() => new HttpErrorResponse({ status: 0 })), NEVER];
      const refresh = (request, next) =>
        (request.method === 'POST' && fates.shift()) || next(request);
      await open({}, { interceptors: [refresh] });
      await post('order');
      await site.until(() => !fates.length);
      tab.signIn('bob');
      await site.pass(100);
      tab.signIn('ann');
      await untilStates();
      expect([site.bodies, tab.errors]).toEqual([['order'], []]);
    });

    it('holds up a lane that the app has named, and not the default one', async () => {
      site.answer = ({ body }) => ({ status: body.startsWith('lost') ? 0 : 200 });
      await open();
      for (const lane of [undefined, 'named']) {
        await post(`lost ${lane}`, { lane });
        await post(`next ${lane}`, { lane });
      }
      await untilStates('unconfirmed', 'unconfirmed', 'waiting');
      expect(site.bodies.sort()).toEqual(['lost named', 'lost undefined', 'next undefined']);
    });

    for (const [call, status, count] of [
      ['retry', 'delivered', 2],
      ['confirm', 'delivered', 1],
      ['discard', 'discarded', 1],
    ]) {
      for (const lane of [undefined, 'named']) {
        it(`ends as ${status} on ${call}, in the lane ${lane}`, async () => {
          site.answerWith(0);
          await open();
          const { id, delivered } = await post('order', { lane, replaces: 'order' });
          await untilStates('unconfirmed');
          await tab.outbox.amend(id, { meta: 'Only a label' });
          await post('next', { lane, replaces: 'order' });
          expect([tab.states()[0], await tab.outbox[call](id)]).toEqual(['unconfirmed', true]);
          await untilStates();
          const orders = site.bodies.filter((body) => body === 'order');
          expect([(await delivered).status, orders.length]).toEqual([status, count]);
        });
      }
    }

    it('cannot be confirmed in any other state', async () => {
      site.answerWith(422);
      await open();
      const { id } = await post('order');
      await untilStates('parked');
      expect([await tab.outbox.confirm(id), tab.states()]).toEqual([false, ['parked']]);
    });

    for (const status of [0, 502, 503]) {
      it(`waits, and says why, while a HEAD gets ${status}`, async () => {
        await open();
        await post('before');
        await untilStates();
        site.answerHead = () => ({ status });
        await site.pass(300);
        await post('during');
        await site.pass(120_000, 10_000);
        expect([site.bodies, tab.outbox.entries()[0].error.status]).toEqual([['before'], status]);
        site.answerHead = () => ({ status: 404 });
        await site.until(() => !tab.states().length, 5000);
        expect([site.bodies, tab.errors]).toEqual([['before', 'during'], []]);
      });
    }

    it('keeps the others back from a portal that has taken one', async () => {
      site.answer = () => PORTAL;
      site.answerHead = () => ({ headers: PORTAL.headers });
      await open();
      for (const body of [1, 2, 3]) await post(body);
      await site.pass(20_000, 1000);
      site.answerWith();
      site.answerHead = () => ({ headers: { 'Content-Type': 'text/html', ETag: '"app"' } });
      await site.until(() => tab.states().length === 1, 5000);
      expect([site.bodies, tab.states()]).toEqual([[1, 2, 3], ['unconfirmed']]);
    });

    it("sends none into a portal that answers for the app's script too", async () => {
      const headers = { 'Content-Type': 'text/html' };
      spyOnProperty(document, 'scripts').and.returnValue([{ src: `${location.origin}/main.js` }]);
      spyOn(window, 'fetch').and.resolveTo(new Response('', { headers }));
      site.answer = () => PORTAL;
      site.answerHead = () => ({ headers });
      await open();
      await post(1);
      await site.pass(20_000, 1000);
      expect([site.bodies, tab.states()]).toEqual([[], ['waiting']]);
    });

    it('has one HEAD for a backlog, which goes where the interceptors send it and fails past them', async () => {
      const failures = [];
      const toApi = (request, next) =>
        next(request.clone({ url: `/v2${request.url}`, setHeaders: { Authorization: 'a' } })).pipe(
          catchError((error) => throwError(() => failures.push(error))),
        );
      await open({}, { interceptors: [toApi] });
      await Promise.all([1, 2, 3].map((body) => post(body)));
      await untilStates();
      const heads = site.heads.map(({ url, headers }) => [url.split('?')[0], headers.keys()]);
      expect([heads, failures]).toEqual([[['/v2/n', []]], []]);
    });
  });

  for (const [name, fields, options] of [
    ['a PUT', {}],
    ['a DELETE', { method: 'DELETE' }],
    ['a POST that is repeatable', { method: 'POST', repeatable: true }],
    ['a POST with a key of its own', { method: 'POST', headers: { 'Idempotency-Key': 'k' } }],
    ['a PATCH to a server that honours keys', { method: 'PATCH' }, { idempotencyKey: true }],
  ]) {
    it(`is sent again after no answer and after a page, with no HEAD, if it is ${name}`, async () => {
      site.answerWith(0, PORTAL);
      await open(options);
      await tab.put(1, fields);
      await untilStates();
      const hasKey = !!(options ?? fields.headers);
      expect([keys().map(Boolean), site.heads]).toEqual([[hasKey, hasKey, hasKey], []]);
    });
  }

  for (const body of ['ok', '<p>Saved</p>', '<?xml version="1.0"?><feed><title>A</title></feed>']) {
    it(`is delivered by ${body}, although that is called HTML`, async () => {
      site.answerWith({ headers: PORTAL.headers, body });
      await open();
      const delivered = watch((await post(1)).delivered);
      await untilStates();
      expect(delivered.value.response.body).toBe(body);
    });
  }

  it('is sent by one of two tabs, without Web Locks too', async () => {
    const restore = removeWebLocks();
    try {
      const tabs = [await open(), await open()];
      for (let body = 0; body < 20; body++) await tabs[body % 2].put(body);
      await site.until(() => tabs.every(({ states }) => !states().length));
      expect(site.bodies).toEqual([...Array(20).keys()]);
    } finally {
      restore();
    }
  });

  describe('that was stored for nobody before the app named its users', () => {
    beforeEach(async () => {
      const database = await openDB(site.name, 1, {
        upgrade(created) {
          created.createObjectStore('entries', { autoIncrement: true });
          created.createObjectStore('bodies');
        },
      });
      const [key, entry, body] = VERSION_1.at(-1);
      await Promise.all([database.put('entries', entry, key), database.put('bodies', body, key)]);
      database.close();
    });

    it('is parked for a user, who adopts it by retry, and keeps its key and its rules', async () => {
      site.answerWith(0);
      await open();
      await untilStates('parked');
      await site.pass(1000);
      expect([site.requests, await tab.outbox.retry('anonymous')]).toEqual([[], true]);
      await untilStates();
      const sent = site.requests.map(({ user }) => user);
      expect([sent, keys()]).toEqual([
        ['ann', 'ann'],
        ['"anonymous"', '"anonymous"'],
      ]);
    });

    it('goes by itself in an app with no sign-in', async () => {
      site.cookie = null;
      await open();
      await until(() => site.requests.length);
      expect(site.requests[0].user).toBe(null);
    });
  });
});
