import { signal } from '@angular/core';
import { localId } from 'ngx-xqueue/forms';
import { formOfSignal, World } from './devices.spec-helper';
import { NO_ANSWER } from './record-server.spec-helper';

describe('a record whose id the server chooses', () => {
  let world;
  let server;
  let id;
  let options;
  beforeEach(() => {
    ({ server } = world = new World());
    id = localId();
    options = { url: `/notes/${id}`, createAt: '/notes' };
  });
  afterEach(async () => {
    expect(JSON.stringify(server.requests.map(({ url, body }) => [url, body]))).not.toContain(
      'local-',
    );
    await world.end();
  });

  const recover = () => (server.intercept = (_, serve) => serve());
  const posts = () => server.writes.filter(({ method }) => method === 'POST');
  const firstEntry = (tab) => tab.outbox.entries()[0];

  async function openNew(tab = world.openTab()) {
    const note = tab.edit(options);
    await note.reaches('unsent');
    return note;
  }

  async function unconfirmed(isApplied) {
    const note = await openNew();
    server.intercept = ({ method }, serve) =>
      method === 'POST' ? (isApplied && serve(), NO_ANSWER) : serve();
    note.type({ title: 'New' });
    await note.reaches('unconfirmed');
    recover();
    return note;
  }

  for (const kind of ['etag', 'bare']) {
    it(`is created once, at its first valid edit, and then edited (${kind})`, async () => {
      server.kind = kind;
      const note = await openNew();
      note.type({ text: 'No title' });
      await world.pass(1000);
      expect([note.status(), server.requests]).toEqual(['invalid', []]);
      server.intercept = (_, serve) => world.clock.sleep(900).then(serve);
      note.type({ title: 'New' });
      await world.until(() => posts().length);
      note.type({ text: 'Typed meanwhile' });
      await note.reaches('saved');
      expect([posts().length, note.tab.outbox.serverId(id)]).toEqual([1, 101]);
      expect(server.get('/notes/101')).toEqual({ id: 101, title: 'New', text: 'Typed meanwhile' });
    });
  }

  it('opens under its local id after a reload, and under both ids as one record', async () => {
    const before = await openNew();
    before.type({ title: 'New' });
    await before.reaches('saved');
    before.tab.close();
    const [a, b] = [await world.edit(options), await world.edit({ ...options, url: '/notes/101' })];
    expect(a.value().title).toBe('New');
    server.intercept = () => NO_ANSWER;
    a.type({ text: 'From A' });
    await world.until(() => b.value().text === 'From A');
  });

  it("goes on in the same form when the app changes the url to the server's id", async () => {
    const tab = world.openTab();
    const note = tab.edit({ ...options, url: () => `/notes/${tab.outbox.serverId(id) ?? id}` });
    await note.reaches('unsent');
    note.type({ title: 'New' });
    await world.until(() => tab.outbox.serverId(id));
    note.type({ text: 'More' });
    expect(note.value().title).toBe('New');
    await note.reaches('saved');
    expect(server.get('/notes/101')).toEqual({ id: 101, title: 'New', text: 'More' });
  });

  it('is created offline with a child, which goes after it with the id in its type', async () => {
    server.intercept = () => NO_ANSWER;
    const tab = world.openTab();
    const child = tab.edit(
      { url: `/notes/${id}/items/${localId()}`, createAt: `/notes/${id}/items` },
      () => formOfSignal({ noteId: id, name: '' }),
    );
    child.type({ name: 'Child' });
    await child.flush();
    void tab.outbox.send({ method: 'PUT', url: '/pins', body: { ids: [id] } });
    const parent = await openNew(tab);
    parent.type({ title: 'Parent' });
    await parent.flush();
    await world.pass(3000);
    tab.close();

    recover();
    const { outbox } = world.openTab();
    await world.until(() => server.writes.length >= 3 && !outbox.entries().length);
    expect(server.get('/notes/101').title).toBe('Parent');
    expect(server.get('/notes/101/items/102')).toEqual({ id: 102, noteId: 101, name: 'Child' });
    expect(server.get('/pins')).toEqual({ ids: [101] });
  });

  it('is created by any entry that says so', async () => {
    const { outbox } = world.openTab();
    void outbox.send({ method: 'PUT', url: `/notes/${id}/pin`, body: { note: id }, lane: 'pins' });
    void outbox.send({ method: 'POST', url: '/notes', body: { id, title: 'New' }, creates: id });
    await world.until(() => server.get('/notes/101/pin'));
    expect([server.get('/notes/101/pin'), outbox.serverId(id)]).toEqual([{ note: 101 }, 101]);
  });

  it('parks what holds its id, with the reason, once its creation is discarded', async () => {
    const tab = world.openTab();
    server.intercept = ({ method }, serve) => (method === 'POST' ? { status: 422 } : serve());
    const note = await openNew(tab);
    note.type({ title: 'Refused' });
    await note.reaches('refused');
    void tab.outbox.send({ method: 'PUT', url: '/pins', body: { id } });
    await world.pass(300);
    await note.revert();
    await world.until(() => firstEntry(tab)?.state === 'parked');
    expect(firstEntry(tab).error.message).toContain('discarded');
  });

  it('sends nothing if it is removed before it was created', async () => {
    server.intercept = () => NO_ANSWER;
    const note = await openNew();
    note.type({ title: 'New' });
    await note.flush();
    await note.remove();
    recover();
    await world.until(() => !firstEntry(note.tab));
    expect(server.writes).toEqual([]);
  });

  it('is deleted if it is removed while it is being created', async () => {
    const note = await openNew();
    server.intercept = (_, serve) => world.clock.sleep(500).then(serve);
    note.type({ title: 'New' });
    await world.until(() => posts().length);
    await note.remove();
    await note.reaches('missing');
    expect([server.writes.map(({ method }) => method), server.get('/notes/101')]).toEqual([
      ['POST', 'DELETE'],
      undefined,
    ]);
  });

  describe('when the answer to its creation is lost', () => {
    it('is not sent again, whatever is typed, until the user says so', async () => {
      const note = await unconfirmed(false);
      note.type({ text: 'More' });
      await note.flush();
      await world.pass(5000);
      expect([note.status(), posts().length]).toEqual(['unconfirmed', 1]);
      await note.resolve('mine');
      await note.reaches('saved');
      expect(server.get('/notes/101')).toEqual({ id: 101, title: 'New', text: 'More' });
    });

    it('goes on as the record that the app has found', async () => {
      const note = await unconfirmed(true);
      note.type({ text: 'More' });
      await note.resolve(server.get('/notes/101'));
      await note.reaches('saved');
      expect([server.get('/notes/101').text, posts().length]).toEqual(['More', 1]);
    });

    it('can be given up', async () => {
      const note = await unconfirmed(false);
      await note.resolve('theirs');
      await world.until(() => !firstEntry(note.tab));
      expect([note.value().title, posts().length]).toEqual(['', 1]);
    });
  });

  describe('when the answer has its id in another field', () => {
    beforeEach(() => {
      server.intercept = ({ method }, serve, answer = serve()) =>
        method === 'POST' ? { status: 201, body: { key: answer.body.id } } : answer;
    });

    it('fails, names idField, keeps the text, and creates no second one', async () => {
      const note = await openNew();
      note.type({ title: 'New' });
      await note.reaches('failed');
      note.type({ text: 'More' });
      await note.flush();
      await world.pass(2000);
      expect(note.error().message).toContain('idField');
      expect([note.value(), posts().length]).toEqual([{ title: 'New', text: 'More' }, 1]);
    });

    it('reads it from idField', async () => {
      options.idField = 'key';
      const note = await openNew();
      note.type({ title: 'New' });
      await note.reaches('saved');
      expect(note.tab.outbox.serverId(id)).toBe(101);
    });
  });

  it('names createAt if the url holds a local id that nothing creates', async () => {
    const note = world.openTab().edit({ url: signal(options.url) });
    await note.reaches('failed');
    expect(note.error().message).toContain('createAt');
  });
});
