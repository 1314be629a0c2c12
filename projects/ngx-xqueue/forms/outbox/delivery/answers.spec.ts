import { ErrorHandler } from '@angular/core';
import { catchError, EMPTY, Subject, switchMap } from 'rxjs';
import { answer } from '../../../http/http.spec-helper';
import { never, uncaughtDuring, until } from '../../../testing/harness.spec-helper';
import { HANGS, useSite } from '../../site.spec-helper';
import { useOutboxTabs } from '../outbox-tab.spec-helper';

describe('XOutbox and its answers:', () => {
  let site, tab;
  useSite((made) => (site = made));

  const open = async (outbox = {}, more = {}) => (tab = await site.openTab({ outbox, ...more }));
  const untilStates = (...states) => site.until(() => `${tab.states()}` === `${states}`);
  const header = (name) => site.requests.map(({ headers }) => headers.get(name));
  const errorOf = () => tab.outbox.entries()[0].error;

  describe('classify', () => {
    for (const [status, verdict, states, attempts] of [
      [409, 'parked', ['parked'], 1],
      [404, 'delivered', [], 1],
      [200, 'parked', ['parked'], 1],
      [200, 'retry', [], 2],
      [403, 'unauthorized', ['unauthorized'], 1],
      [422, undefined, ['parked'], 1],
    ]) {
      it(`takes a ${status} as ${verdict ?? 'by default'}`, async () => {
        const seen = [];
        site.answerWith({ status, body: 'first' });
        await open({
          async classify(response, { meta }) {
            seen.push([response.status, meta]);
            return response.body === 'first' ? verdict : undefined;
          },
        });
        await tab.put(1, { meta: 'note' });
        await untilStates(...states);
        expect([site.requests.length, seen[0]]).toEqual([attempts, [status, 'note']]);
      });
    }

    for (const [fault, classify, message] of [
      ['throws', ({ body }) => body.missing, /Cannot read/],
      ['rejects', () => Promise.reject(new Error('a bug')), /a bug/],
      ['gives nonsense', () => true, /classify\(\) must be/],
      ['never ends', never, /classify has not ended within a minute/],
    ]) {
      it(`parks the entry and is reported if it ${fault}`, async () => {
        await open({ classify });
        const { id } = await tab.put(1);
        await site.until(() => tab.states()[0] === 'parked', 5000);
        expect([errorOf().message, ...tab.errors.map(String)]).toEqual([
          jasmine.stringMatching(message),
          jasmine.stringMatching(message),
        ]);
        expect((await tab.outbox.read(id)).body).toBe(1);
      });
    }
  });

  it('reports an onDelivered that never ends, and runs it again without a second request', async () => {
    const onDelivered = jasmine.createSpy().and.returnValues(never(), undefined);
    await open({ onDelivered });
    await tab.put(1);
    await site.until(() => !tab.states().length, 5000);
    expect([site.bodies, onDelivered.calls.count()]).toEqual([[1], 2]);
    expect(`${tab.errors}`).toContain('onDelivered has not ended');
  });

  it('sends an entry again whose error an interceptor has swallowed', async () => {
    site.answerWith(500);
    await open(
      {},
      { interceptors: [(request, next) => next(request).pipe(catchError(() => EMPTY))] },
    );
    await tab.put(1);
    await untilStates();
    expect(site.bodies).toEqual([1, 1]);
  });

  it("lists a refusal's headers, after a reload too, but no credentials", async () => {
    site.answerWith({ status: 422, headers: { ETag: '"v7"', 'X-Auth-Token': 'secret' } });
    await (await open()).put(1);
    await untilStates('parked');
    tab.close();
    await open();
    await untilStates('parked');
    expect(errorOf().headers).toEqual({ etag: '"v7"' });
  });

  for (const status of [409, 429, 500, 503]) {
    it(`parks a ${status} that forbids a retry`, async () => {
      site.answerWith({ status, headers: { 'x-should-retry': 'false' } });
      await (await open()).put(1);
      await site.until(() => tab.states()[0] === 'parked' || !tab.states().length);
      expect([tab.states(), site.bodies]).toEqual([['parked'], [1]]);
    });
  }

  for (const [before, first, states] of [
    ['a 504', { status: 504, body: 'Gateway timeout' }, []],
    ['no answer', 0, []],
    ["a 429 from a redirect's target", { status: 429, redirected: true }, []],
    ['a 429', 429, ['parked']],
  ]) {
    it(`takes the 404 of a DELETE after ${before} as ${states[0] ?? 'delivered'}`, async () => {
      site.answerWith(first, 404);
      await (await open()).put(undefined, { method: 'DELETE' });
      await site.until(() => tab.states()[0] === 'parked' || !tab.states().length);
      const [key, repeatedKey] = header('Idempotency-Key');
      expect([tab.states(), repeatedKey]).toEqual([states, key]);
    });
  }

  it('takes a bare 504, as a service worker makes it up, for no answer', async () => {
    site.answerWith(504, HANGS);
    await (await open({ classify: () => 'parked' })).put(1);
    await site.until(() => site.requests.length === 2);
    expect(errorOf().status).toBe(0);
  });

  describe('ifMatch', () => {
    it('passes a new tag on to the entries that were made on the same one', async () => {
      const tagged = (ETag) => ({ headers: { ETag }, time: 500 });
      site.answerWith(tagged('"2"'), tagged('"3"'));
      await open();
      await Promise.all([
        tab.put('a', { ifMatch: '"1"' }),
        tab.put('b', { ifMatch: '"1"' }),
        tab.put('other record', { ifMatch: '"1"', url: '/m' }),
        tab.put('other tag', { ifMatch: '"0"' }),
        tab.put('c', { ifMatch: '"1"' }),
      ]);
      await untilStates();
      expect(header('If-Match')).toEqual(['"1"', '"2"', '"1"', '"0"', '"3"']);
    });

    it('keeps a conflict through a reload, until amend gives the new tag', async () => {
      site.answerWith({ status: 412, headers: { ETag: '"7"' } });
      const { id } = await (await open()).put('mine', { ifMatch: '"1"' });
      await tab.put('next');
      await untilStates('conflict', 'waiting');
      tab.close();
      await open();
      await untilStates('conflict', 'waiting');
      await tab.outbox.amend(id, { ifMatch: errorOf().headers.etag });
      await untilStates();
      expect([site.bodies, header('If-Match')]).toEqual([
        ['mine', 'mine', 'next'],
        ['"1"', '"7"', null],
      ]);
    });

    it('can be given to an entry that had none, which keeps its body', async () => {
      site.answerWith(428);
      const { id } = await (await open()).put('mine');
      await untilStates('parked');
      await tab.outbox.amend(id, { ifMatch: '"1"' });
      await untilStates();
      expect([site.bodies[1], header('If-Match')[1]]).toEqual(['mine', '"1"']);
    });

    it('refuses what is no tag', async () => {
      await open();
      for (const ifMatch of [7, '', 'a\nb']) {
        await expectAsync(tab.put(1, { ifMatch })).toBeRejectedWithError(TypeError, /ifMatch/);
      }
    });
  });

  describe('an upload', () => {
    const file = new Blob([new Uint8Array(5e6)]);

    it('is not cut off while it moves, and is sent again within minutes once it stalls', async () => {
      site.answerWith(HANGS);
      await (await open()).put(file);
      await site.until(() => site.requests.length);
      for (let minutes = 0; minutes < 60; minutes += 4) {
        await site.clock.advance(240_000);
        site.requests[0].progress();
      }
      expect(site.requests[0].isAborted).toBe(false);
      await site.clock.advance(300_000);
      expect(site.requests[0].isAborted).toBe(true);
      await untilStates();
      expect(site.requests.length).toBe(2);
    });

    for (const where of ['this tab', 'another tab']) {
      it(`is ended by discard with abort in ${where}, and its lane goes on`, async () => {
        site.answerWith(HANGS);
        const { id, delivered } = await (await open()).put(file);
        await tab.put('next');
        await site.until(() => site.requests.length);
        if (where === 'another tab') await open();
        expect(await tab.outbox.discard(id, { abort: true })).toBe(true);
        await untilStates();
        expect([site.requests[0].isAborted, site.bodies.slice(1)]).toEqual([true, ['next']]);
        expect(await delivered).toEqual({ status: 'discarded' });
      });
    }
  });

  it('keeps a relative URL to its page while an interceptor holds the request', async () => {
    const base = spyOnProperty(Node.prototype, 'baseURI').and.returnValue('https://shop.test/a/');
    const gate = new Subject();
    const hold = (request, next) => gate.pipe(switchMap(() => next(request.clone())));
    await (await open({}, { interceptors: [hold] })).put(1, { url: 'save' });
    await site.until(() => gate.observed);
    base.and.returnValue('https://shop.test/b/');
    gate.next();
    expect(site.requests[0].url).toBe('https://shop.test/a/save');
  });
});

describe("XOutbox, when a callback's failure meets", () => {
  const browser = useOutboxTabs();
  const error = new Error('a bug');
  const classify = () => Promise.reject(error);

  async function park(tab) {
    await tab.send(1);
    answer(await tab.request());
    await until(() => tab.outbox.entries()[0].state === 'parked');
  }

  it("Angular's own ErrorHandler, has it logged once", async () => {
    const log = spyOn(console, 'error');
    const uncaught = await uncaughtDuring(() => park(browser.open({ classify })));
    expect([log.calls.allArgs(), uncaught]).toEqual([[['ERROR', error]], []]);
  });

  it('an ErrorHandler that throws, reports that once and still parks the entry', async () => {
    const handleError = (error) => {
      throw error;
    };
    const providers = [{ provide: ErrorHandler, useValue: { handleError } }];
    const uncaught = await uncaughtDuring(() => park(browser.open({ classify }, { providers })));
    expect(uncaught).toEqual([error]);
  });
});
