import { deleteDB, openDB } from 'idb';
import { answer } from '../../../http/http.spec-helper';
import { sleep, until, watch } from '../../../testing/harness.spec-helper';
import { goOnline, keyOf, useOutboxTabs } from '../outbox-tab.spec-helper';
import { VERSION_2 } from './version-2.spec-helper';

describe('XOutbox, storing:', () => {
  const browser = useOutboxTabs();
  const rescued = () => Object.keys(localStorage).filter((key) => key.startsWith(browser.name));
  const transition = (type) => dispatchEvent(new PageTransitionEvent(type, { persisted: true }));

  async function contentsOf(store) {
    const database = await openDB(browser.name);
    const [keys, records] = [await database.getAllKeys(store), await database.getAll(store)];
    database.close();
    return keys.map((key, i) => [key, records[i]]);
  }

  it('opens version 2 of the format whole, with what a page has rescued', async () => {
    const database = await openDB(browser.name, 1, {
      upgrade(empty) {
        empty.createObjectStore('bodies');
        empty.createObjectStore('entries', { autoIncrement: true });
      },
    });
    for (const store of ['entries', 'bodies']) {
      for (const [key, record] of VERSION_2[store]) await database.put(store, record, key);
    }
    database.close();
    for (const [key, record] of VERSION_2.localStorage) {
      localStorage.setItem(browser.name + key, JSON.stringify(record));
    }

    browser.isOnline = false;
    const tab = browser.open();
    await until(() => !rescued().length);
    expect(tab.outbox.entries()[0].meta).toEqual({ title: 'Note' });
    goOnline();
    for (const id of ['sent', 'unsent', 'last']) {
      const sent = await tab.request();
      expect([keyOf(sent), sent.request.body]).toEqual([`"${id}"`, { text: id }]);
      answer(sent);
    }
    await tab.untilStates();
  });

  it('writes the latest format, whatever the entry needs', async () => {
    const tab = browser.open();
    const [, record] = VERSION_2.entries[0];
    const { method, url, replaces, meta } = record;
    const { id } = await tab.send({ text: 'sent' }, { method, url, replaces, meta });
    await tab.request();
    const headers = { 'Idempotency-Key': `"${id}"` };
    expect(await contentsOf('entries')).toEqual([
      [1, { ...record, version: 4, id, headers, createdAt: jasmine.any(Number) }],
    ]);
    expect(await contentsOf('bodies')).toEqual([
      [['body', id], VERSION_2.bodies[1][1]],
      [['sent', id], jasmine.any(Number)],
    ]);
  });

  it('rescues what it is given as the page goes, and stores it once when that returns', async () => {
    browser.isOnline = false;
    const tab = browser.open();
    const before = tab.send(1);
    transition('pagehide');
    const after = watch(tab.send(2));
    expect(rescued().length).toBe(2);
    await sleep(20);
    expect(after.state).toBe('pending');

    // An app that starts now has not heard of `pagehide`, as a new page would not.
    const next = browser.open();
    await next.untilStates('waiting', 'waiting');
    next.outbox.resume();
    for (const body of [1, 2]) {
      const sent = await next.request();
      expect(sent.request.body).toBe(body);
      answer(sent);
    }
    await next.untilStates();
    transition('pageshow');
    await before;
    await until(() => after.state === 'resolved');
    expect([await contentsOf('entries'), rescued()]).toEqual([[], []]);
  });

  it('does not wait, when the page returns, for a request to open that is never answered', async () => {
    const open = spyOn(indexedDB, 'open').and.returnValue({ readyState: 'pending' });
    const tab = browser.open();
    const sending = watch(tab.send(1));
    await until(() => open.calls.any());
    transition('pagehide');
    open.and.callThrough();
    transition('pageshow');
    await until(() => sending.state === 'resolved');
    expect((await tab.request()).request.body).toBe(1);
    expect(tab.outbox.error()).toBeUndefined();
  });

  for (const method of ['send', 'amend']) {
    it(`reads the file of ${method} again, if the page was cached during the read`, async () => {
      browser.isOnline = false;
      const tab = browser.open();
      const { id } = await tab.send('earlier');
      const read = spyOn(Blob.prototype, 'arrayBuffer').and.returnValue(new Promise(() => {}));
      const body = new Blob(['file']);
      const call = watch(method === 'send' ? tab.send(body) : tab.outbox.amend(id, { body }));
      await until(() => read.calls.any());
      transition('pagehide');
      read.and.callThrough();
      transition('pageshow');
      await until(() => call.state === 'resolved');
      const stored = await tab.outbox.read(tab.outbox.entries().at(-1).id);
      expect(await (stored.body as Blob).text()).toBe('file');
    });
  }

  it('rescues nothing past a file of the same lane', async () => {
    const tab = browser.open();
    const sends = [tab.send(new Blob(['a'])), tab.send(2), tab.send(3, { lane: 'apart' })];
    dispatchEvent(new PageTransitionEvent('pagehide'));
    const lanes = rescued().map((key) => JSON.parse(localStorage[key]).entry.lane);
    await Promise.all(sends);
    expect([lanes, rescued(), tab.outbox.entries().length]).toEqual([['apart'], [], 3]);
  });

  it('stores as usual where localStorage is full', async () => {
    spyOn(Storage.prototype, 'setItem').and.throwError('Full');
    spyOnProperty(document, 'hidden').and.returnValue(true);
    const tab = browser.open();
    await tab.send(1);
    expect((await tab.request()).request.body).toBe(1);
  });

  it('goes on after its database was wiped', async () => {
    browser.isOnline = false;
    const tab = browser.open();
    const { delivered } = await tab.send('wiped');
    await deleteDB(browser.name);
    await tab.send('new');
    goOnline();
    expect((await tab.request()).request.body).toBe('new');
    await tab.clock.advance(5000);
    expect(await delivered).toEqual({ status: 'unknown' });
  });

  it('says on the entry when storage fails during delivery, and sends it only once', async () => {
    const tab = browser.open();
    await tab.send(1);
    const sent = await tab.request();
    const remove = spyOn(IDBObjectStore.prototype, 'delete').and.throwError('The disk is gone');
    answer(sent);
    await until(() => tab.outbox.entries()[0].error?.message === 'The disk is gone');
    remove.and.callThrough();
    await tab.pass(250);
    await tab.untilStates();
    expect(await tab.isQuiet()).toBe(true);
  });
});
