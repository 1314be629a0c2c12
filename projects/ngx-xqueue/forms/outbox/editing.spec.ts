import { ErrorHandler, inject } from '@angular/core';
import { openDB } from 'idb';
import { provideXQueue } from 'ngx-xqueue';
import { withOwner, XOutbox } from 'ngx-xqueue/forms';
import { answer } from '../../http/http.spec-helper';
import { never, sleep, times, until, watch } from '../../testing/harness.spec-helper';
import { goOnline, keyOf, useOutboxTabs } from './outbox-tab.spec-helper';

describe('XOutbox, editing entries:', () => {
  const browser = useOutboxTabs();
  const edit = { replaces: 'note' };

  async function deliverAll(tab, count) {
    const bodies = [];
    while (bodies.length < count) {
      const sent = await tab.request();
      bodies.push(sent.request.body);
      answer(sent);
    }
    await tab.untilStates();
    return bodies;
  }

  describe('replaces', () => {
    it('keeps only the last of many edits, and every receipt follows it', async () => {
      browser.isOnline = false;
      const tab = browser.open({ maxEntries: 1 });
      const receipts = await Promise.all(times(20, (n) => tab.send(n, { ...edit, meta: { n } })));
      expect(tab.outbox.entries().map(({ meta }) => meta)).toEqual([{ n: 19 }]);
      goOnline();
      expect(await deliverAll(tab, 1)).toEqual([19]);
      const deliveries = await Promise.all(receipts.map(({ delivered }) => delivered));
      expect([new Set(deliveries).size, deliveries[0].status]).toEqual([1, 'delivered']);
      const database = await openDB(browser.name);
      expect(await database.count('bodies')).toBe(0);
      database.close();
    });

    it('leaves an entry that may have reached the server, after a reload too', async () => {
      const first = browser.open();
      await first.send(1, edit);
      await first.request();
      first.close();
      browser.isOnline = false;
      const tab = browser.open();
      await tab.send(2, edit);
      await tab.send(3, edit);
      goOnline();
      expect(await deliverAll(tab, 2)).toEqual([1, 3]);
    });

    it('never passes another entry, and never leaves its lane', async () => {
      browser.isOnline = false;
      const tab = browser.open();
      await tab.send(1, edit);
      await tab.send(2, { replaces: 'other' });
      await tab.send(3, edit);
      await tab.send(4, { ...edit, lane: 'apart' });
      expect(tab.outbox.entries().length).toBe(4);
    });

    it("leaves another open tab's entry, and each receipt follows its own", async () => {
      browser.isOnline = false;
      const [first, second] = [browser.open(), browser.open()];
      const receipts = [await first.send(1, edit), await second.send(2, edit)];
      await second.outbox.retry(receipts[0].id);
      const seen = watch(receipts[1].delivered);
      answer(await second.request(), 201);
      expect([(await receipts[0].delivered).response.status, seen.state]).toEqual([201, 'pending']);
      expect((await second.request()).request.body).toBe(2);
    });
  });

  describe('read and amend', () => {
    it('mend a parked entry, which goes again in its place with a new key', async () => {
      const tab = browser.open();
      const fields = { headers: { 'X-Draft': 'no' }, meta: 'title', lane: 'notes' };
      const { id, delivered } = await tab.send({ title: '' }, fields);
      await tab.send('next', { lane: 'notes' });
      const refused = await tab.request();
      answer(refused, 422);
      await tab.untilStates('parked', 'waiting');

      const stored = await tab.outbox.read(id);
      const headers = { 'X-Draft': 'no', 'Idempotency-Key': keyOf(refused) };
      expect(stored).toEqual({
        ...fields,
        method: 'POST',
        url: '/api',
        body: { title: '' },
        headers,
      });
      expect(await tab.outbox.amend(id, { ...stored, body: { title: 'Mended' } })).toBe(true);
      const mended = await tab.request();
      expect(mended.request.body).toEqual({ title: 'Mended' });
      expect(mended.request.headers.get('X-Draft')).toBe('no');
      expect(keyOf(mended)).toMatch(/^"[\da-f-]{36}"$/);
      expect(keyOf(mended)).not.toBe(keyOf(refused));
      expect(tab.outbox.entries()[0].error).toBeUndefined();
      answer(mended);
      expect((await delivered).status).toBe('delivered');
      expect([await tab.outbox.read(id), await tab.outbox.amend(id, {})]).toEqual([
        undefined,
        false,
      ]);
    });

    it('keep the key of an entry that was never sent, or whose request stays the same', async () => {
      const tab = browser.open();
      const [first, second] = await Promise.all([tab.send(1), tab.send(2)]);
      answer(await tab.request(), 400);
      await tab.untilStates('parked', 'waiting');
      await tab.outbox.amend(second.id, { url: '/api/7', headers: { 'X-New': '1' } });
      await tab.outbox.amend(first.id, { meta: 'seen' });
      const again = await tab.request();
      answer(again);
      const next = await tab.request();
      expect([keyOf(again), keyOf(next)]).toEqual([`"${first.id}"`, `"${second.id}"`]);
      expect([next.request.url, next.request.body]).toEqual(['/api/7', 2]);
    });

    it('wait for an attempt in flight, and come before the next', async () => {
      const tab = browser.open();
      const [first, second] = await Promise.all([tab.send(1), tab.send(2)]);
      const inFlight = await tab.request();
      const amended = [first, second].map(({ id }) => tab.outbox.amend(id, { body: 'new' }));
      await sleep(10);
      answer(inFlight);
      expect(await Promise.all(amended)).toEqual([false, true]);
      expect((await tab.request()).request.body).toBe('new');
    });

    it("know neither another owner's entries nor bad changes", async () => {
      browser.isOnline = false;
      const [ann, bob] = ['ann', 'bob'].map((user) =>
        browser.open({}, { providers: [provideXQueue(withOwner(() => user))] }),
      );
      const { id } = await ann.send(1);
      expect([await bob.outbox.read(id), await bob.outbox.amend(id, {})]).toEqual([
        undefined,
        false,
      ]);
      for (const [changes, message] of [
        [{ url: 'ftp://a.test' }, /url must be/],
        [{ headers: { Cookie: 'a' } }, /credentials/],
        [{ body: new Map() }, /body must be/],
        [{ meta: { file: new Blob() } }, /"file" in the meta/],
        [{ lane: 'other' }, /amend cannot change/],
        [{ bdoy: 1 }, /"bdoy"/],
      ]) {
        await expectAsync(ann.outbox.amend(id, changes)).toBeRejectedWithError(TypeError, message);
      }
      expect((await ann.outbox.read(id)).body).toBe(1);
    });
  });

  it('retry gives a new key only when asked, in the style of the option', async () => {
    const tab = browser.open({ idempotencyKey: { header: 'Request-Id', quoted: false } });
    const { id } = await tab.send(1);
    const keys = [];
    for (const newKey of [false, true, false]) {
      const sent = await tab.request();
      keys.push(sent.request.headers.get('Request-Id'));
      expect(keyOf(sent)).toBeNull();
      answer(sent, 400);
      await tab.untilStates('parked');
      await tab.outbox.retry(id, { newKey });
    }
    expect(keys).toEqual([id, id, jasmine.stringMatching(/^[\da-f-]{36}$/)]);
    expect(keys[2]).not.toBe(id);
  });

  describe('onDelivered', () => {
    it("gives later entries the server's id before they go", async () => {
      const tab = browser.open({
        async onDelivered(entry, response) {
          const outbox = inject(XOutbox);
          if (entry.meta !== 'create') return;
          await sleep(10);
          for (const { id } of outbox.entries()) {
            const isAmended = await outbox.amend(id, { url: `/api/${response.body.id}` });
            expect(isAmended).toBe(id !== entry.id);
          }
        },
      });
      await tab.send(1, { meta: 'create' });
      const creation = await tab.request();
      tab.send(2, { url: '/api/draft' });
      answer(creation, 201, {}, { id: 7 });
      expect((await tab.request()).request.url).toBe('/api/7');
    });

    it('runs again after a reload that cut it short', async () => {
      const interrupted = jasmine.createSpy().and.callFake(never);
      const first = browser.open({ onDelivered: interrupted });
      const { id } = await first.send(1);
      answer(await first.request());
      await until(() => interrupted.calls.any());
      first.close();
      const onDelivered = jasmine.createSpy();
      await deliverAll(browser.open({ onDelivered }), 1);
      expect(onDelivered.calls.allArgs().map(([entry]) => entry.id)).toEqual([id]);
    });

    it('is reported when it fails, and runs again without a second request', async () => {
      const handleError = jasmine.createSpy();
      const providers = [{ provide: ErrorHandler, useValue: { handleError } }];
      const onDelivered = jasmine.createSpy().and.throwError('Oops');
      const tab = browser.open({ onDelivered }, { providers });
      await Promise.all([tab.send(1), tab.send(2)]);
      answer(await tab.request());
      await until(() => tab.outbox.entries()[0].error?.message.includes('Oops'));
      expect([await tab.isQuiet(), handleError.calls.count()]).toEqual([true, 1]);
      onDelivered.and.stub();
      await tab.pass(250);
      expect((await tab.request()).request.body).toBe(2);
    });
  });
});
