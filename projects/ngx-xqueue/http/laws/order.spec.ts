import { signal } from '@angular/core';
import { withOwner } from '../../angular/owner/with-owner';
import { observe, times } from '../../testing/harness.spec-helper';
import { quota, retryAfter, SET_UPS, setUpAuto, statusesOf } from '../auto/auto.spec-helper';
import { answer } from '../http.spec-helper';
import { xQueueContext } from '../request/context';

for (const [name, argumentsFor] of Object.entries(SET_UPS)) {
  function setUp(options = undefined, features = []) {
    const given = argumentsFor(options);
    const app = setUpAuto({ ...given, features: [...(given.features ?? []), ...features] });
    const write = (method, body, url = '/api/notes/1', more = {}) =>
      observe(app.http.request(method, url, { body, ...more }));
    const log = [];
    const accept = (milliseconds) =>
      app.serve(milliseconds, ({ method, body }) => log.push(body ?? method) && [200]);
    return { ...app, write, log, accept };
  }

  describe(`writes to one address, under ${name}:`, () => {
    beforeEach(() => spyOn(console, 'warn'));

    for (const [method, body] of [
      ['PUT', 'final'],
      ['DELETE', null],
      ['POST', 'final'],
    ]) {
      it(`a later ${method} waits for one that was refused`, async () => {
        const { write, sent, pass, log, accept } = setUp();
        const draft = write('PUT', 'draft');
        answer(sent()[0], 429, retryAfter(2));
        await pass(500);
        const final = write(method, body);
        await accept(2000);
        expect([log, statusesOf([draft, final])]).toEqual([
          ['draft', body ?? method],
          [200, 200],
        ]);
      });
    }

    it('one that is refused after a later one was accepted gets its refusal', async () => {
      const { write, sent, pass, serve } = setUp();
      const draft = write('PUT', 'draft');
      await pass(100);
      write('PUT', 'final');
      const [first, second] = sent();
      answer(second);
      answer(first, 429, retryAfter(1));
      expect([await serve(3000), draft.error.status]).toEqual([0, 429]);
    });

    for (const [status, resent] of [
      [200, []],
      [500, []],
      [0, []],
      [422, ['draft']],
    ]) {
      it(`one that is refused waits for a later one in flight, which ends with ${status}`, async () => {
        const { write, sent, pass, log, accept } = setUp();
        write('PUT', 'draft');
        await pass(100);
        write('PUT', 'final');
        const [first, second] = sent();
        answer(first, 429, retryAfter(1));
        await accept(3000);
        answer(second, status);
        await accept(100);
        expect(log).toEqual(resent);
      });
    }

    it('another query is another address, and another spelling is not', async () => {
      const { write, sent, pass } = setUp({ endpoint: ({ body }) => `${body}` });
      write('PUT', 'a', '/api/notes?id=1');
      answer(sent()[0], 429, retryAfter(2));
      await pass(500);
      write('PUT', 'b', `${location.origin}/api/./notes`, { params: { id: 1 } });
      write('PUT', 'c', '/api/notes?id=2');
      expect(sent().map(({ request }) => request.body)).toEqual(['c']);
    });

    it('an edit pulls forward the write of an import that it waits for', async () => {
      const { write, pass, log, accept } = setUp();
      const context = xQueueContext({ background: true });
      times(80, (i) => write('PUT', `row ${i}`, `/api/notes/${i}`, { context }));
      await pass(200);
      write('PUT', 'edit', '/api/notes/79');
      await accept(100);
      expect(log.filter((text) => text === 'row 79' || text === 'edit')).toEqual([
        'row 79',
        'edit',
      ]);
      expect(log.length).toBeLessThan(20);
    });

    it("an edit does not sit out a background write's long wait, and then takes its place", async () => {
      const { write, sent, pass, log, accept } = setUp();
      const old = write('PUT', 'old', undefined, { context: xQueueContext({ background: true }) });
      answer(sent()[0], 429, retryAfter(1800));
      await pass(1000);
      write('PUT', 'new');
      await accept(100);
      await pass(1_800_000);
      await accept(100);
      expect([log, old.error.status]).toEqual([['new'], 429]);
    });

    it('a keepalive write goes at once, fails the PUT that it passes, and takes a PATCH along', async () => {
      const { ask, write, pass, log, accept } = setUp({ endpoint: () => 'all' });
      await ask('/api/notes/1', 200, quota(0, 8));
      const put = write('PUT', 'put');
      await pass(100);
      const patch = write('PATCH', 'patch');
      await pass(100);
      write('PUT', 'last', undefined, { keepalive: true });
      await accept(50);
      expect([log, put.error.name, patch.isComplete]).toEqual([
        ['patch', 'last'],
        'AbortError',
        true,
      ]);
      await accept(9000);
      expect(log.length).toBe(2);
    });

    it('a late write that is cut off keeps the next one back while it may still land', async () => {
      const { write, sent, pass } = setUp();
      const first = write('PUT', 'first');
      answer(sent()[0], 429, retryAfter(1));
      await pass(1000);
      expect(sent().length).toBe(1);
      first.subscription.unsubscribe();
      write('PUT', 'second');
      await pass(999);
      expect(sent()).toEqual([]);
      await pass(1);
      expect(sent().length).toBe(1);
    });

    it('the POSTs of a batch wait for none of the others', async () => {
      const { write, sent, log, accept } = setUp();
      const seen = times(3, (i) => write('POST', `${i}`, '/api/rows'));
      sent().forEach((request, i) => answer(request, i ? 200 : 429));
      await accept(1000);
      expect([log, statusesOf(seen)]).toEqual([['0'], [200, 200, 200]]);
    });

    it("a later write waits for a batch's POST that has an address of its own", async () => {
      const { write, sent, pass, log, accept } = setUp();
      times(3, (i) => write('POST', `like ${i}`, `/api/likes/${i}`));
      sent().forEach((request, i) => answer(request, i ? 200 : 429, i ? {} : retryAfter(2)));
      await pass(100);
      write('DELETE', null, '/api/likes/0');
      await accept(3000);
      expect(log).toEqual(['like 0', 'DELETE']);
    });

    it('a body is sent with the same bytes, whenever it goes', async () => {
      class Day extends Date {
        override toJSON(key) {
          return `${key} ${this.toISOString().slice(0, 10)}`;
        }
      }
      const { write, sent, pass } = setUp();
      const body = {
        day: new Day(0),
        days: [new Day(0)],
        at: new Date(0),
        n: new Number(1),
        odd: { toJSON: () => ({ a: 1, toJSON: () => 2 }) },
      };
      write('POST', body);
      answer(sent()[0], 429, retryAfter(1));
      const bytes = JSON.stringify(body);
      body.at.setTime(5);
      await pass(1000);
      expect(sent()[0].request.serializeBody()).toBe(bytes);
    });
  });

  describe(`a write that waits while the user changes, under ${name},`, () => {
    async function waiting(features = []) {
      const app = setUp(undefined, features);
      const byCookie = app.write('POST', 'cookie', '/api/rows');
      const byToken = app.write('POST', 'token', '/api/rows', {
        headers: { Authorization: 'Bearer a' },
      });
      app.sent().forEach((request) => answer(request, 429, retryAfter(3)));
      await app.pass(100);
      return { ...app, byCookie, byToken };
    }

    for (const [path, status, goes] of [
      ['/auth/login', 200, false],
      ['/users/sign_out.json', 204, false],
      ['/Account/LogOff/', 200, false],
      ['/api/session', 201, false],
      ['/api/chat/sessions', 201, true],
      ['/auth/signIn', 401, true],
      ['/auth/refresh', 200, true],
    ]) {
      it(`${goes ? 'goes' : 'fails unsent'} after a ${status} from ${path}, unless it has a token`, async () => {
        const { write, sent, accept, log, byCookie } = await waiting();
        write('POST', null, path);
        answer(sent()[0], status);
        await accept(4000);
        expect([log.sort(), byCookie.error?.name]).toEqual(
          goes ? [['cookie', 'token'], undefined] : [['token'], 'AbortError'],
        );
      });
    }

    it('does not go while a sign-in is in flight', async () => {
      const { write, sent, accept, log } = await waiting();
      write('POST', null, '/auth/login');
      const [signIn] = sent();
      await accept(4000);
      expect(log).toEqual(['token']);
      answer(signIn, 401);
      await accept(100);
      expect(log).toEqual(['token', 'cookie']);
    });

    for (const [from, to, goes] of [
      ['ann', 'bob', false],
      ['ann', null, false],
      [undefined, 'ann', true],
      ['ann', undefined, true],
    ]) {
      it(`${goes ? 'goes' : 'fails unsent'} when withOwner goes from ${from} to ${to}`, async () => {
        const user = signal(from);
        const { accept, log, write, sent } = await waiting([withOwner(user)]);
        // The owner has the last word.
        write('POST', null, '/auth/login');
        answer(sent()[0]);
        user.set(to);
        await accept(4000);
        expect(log.includes('cookie')).toBe(goes);
      });
    }
  });
}
