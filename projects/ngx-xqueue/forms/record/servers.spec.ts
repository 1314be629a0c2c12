import { signal } from '@angular/core';
import { formOfSignal, NOTE, World } from './devices.spec-helper';
import { NO_ANSWER, tidyUp } from './record-server.spec-helper';

describe('a record, on the API that a team has', () => {
  let world;
  let server;
  beforeEach(() => ({ server } = world = new World()));
  afterEach(() => world.end());

  const recover = () => (server.intercept = (_, serve) => serve());

  async function save(note, fields) {
    note.type(fields);
    await note.reaches('saved');
  }

  /** The methods of the requests that one save makes. */
  async function requestsOf(note, fields) {
    server.requests = [];
    await save(note, fields);
    return server.methods.join(' ');
  }

  for (const kind of ['etag', 'terse', 'careless', 'bare']) {
    describe(`that tidies what it stores (${kind})`, () => {
      const item = () => formOfSignal({ text: '', price: 0, due: 'soon' });
      beforeEach(() => {
        Object.assign(server, { kind, tidy: tidyUp });
        server.set(NOTE, { id: 1, text: 'Tea', price: 1, due: 'today' });
      });

      it('has no conflict with a lone user', async () => {
        const note = await world.edit({}, item);
        await save(note, { text: 'Green ', price: 2.005, due: null });
        await save(note, { text: 'Green tea ', price: 25, due: 'now' });
        expect(server.get(NOTE)).toEqual({ id: 1, text: 'Green tea', price: 25, due: 'now' });
      });

      it("takes another's number for no rounding of its own, after a lost answer", async () => {
        const note = await world.edit({}, item);
        server.intercept = ({ method }, serve) => (method === 'GET' ? serve() : NO_ANSWER);
        note.type({ price: 6.2 });
        await world.until(() => server.writes.length);
        server.patch(NOTE, { price: 7 });
        recover();
        await note.reaches('conflict');
        expect(note.conflict().fields).toEqual(['price']);
      });

      it('has none after a lost answer either', async () => {
        const note = await world.edit({}, item);
        server.intercept = (_, serve, answer = serve()) =>
          server.writes.length ? NO_ANSWER : answer;
        note.type({ text: 'Green ', price: 2.004, due: null });
        await world.until(() => server.writes.length);
        note.type({ text: 'Green tea', price: 25 });
        await note.flush();
        recover();
        await note.reaches('saved');
        expect(server.get(NOTE)).toEqual({ id: 1, text: 'Green tea', price: 25 });
      });
    });
  }

  it('sends the correction of a value that makes the server fail', async () => {
    const note = await world.edit();
    server.intercept = ({ body }, serve) =>
      body?.title === 'Too long' ? { status: 500 } : serve();
    note.type({ title: 'Too long', text: 'Kept' });
    await world.until(() => note.error());
    await save(note, { title: 'Short' });
    expect(server.get(NOTE)).toEqual({ id: 1, title: 'Short', text: 'Kept' });
  });

  it('sends one that was made while the server was failing, too', async () => {
    const note = await world.edit();
    server.intercept = ({ body }, serve) =>
      body?.title === 'Too long' ? world.clock.sleep(3000).then(() => ({ status: 500 })) : serve();
    note.type({ title: 'Too long' });
    await world.until(() => server.writes.length);
    await save(note, { title: 'Short' });
    expect([server.get(NOTE).title, server.writes.length]).toEqual(['Short', 2]);
  });

  it('asks about no field that only the server has tidied, beside a true conflict', async () => {
    Object.assign(server, { kind: 'terse', tidy: tidyUp });
    const note = await world.edit();
    await save(note, { text: 'Green ' });
    server.patch(NOTE, { title: 'Theirs' });
    server.requests = [];
    server.intercept = (_, serve) => world.clock.sleep(2000).then(serve);
    note.type({ title: 'Mine' });
    await world.until(() => server.requests.length);
    note.type({ text: 'Green tea' });
    await note.reaches('conflict');
    await world.pass(1000);
    expect(note.conflict().fields).toEqual(['title']);
  });

  describe('whose address is made of its title', () => {
    const at = (slug) => `/articles/${slug}`;
    const put = (title, text = '') => server.set(at(title), { slug: title, title, text });
    beforeEach(() => {
      put('a');
      server.intercept = ({ method, url, body }, serve) => {
        if (method !== 'PUT' || !server.get(url)) return serve();
        server.set(url, undefined);
        put(body.title, body.text);
        return { status: 200, body: server.get(at(body.title)) };
      };
    });

    for (const idField of [undefined, 'slug']) {
      it(`follows it from save to save, with idField ${idField}`, async () => {
        const article = await world.edit({ url: at('a'), idField });
        for (const title of ['ab', 'abc', 'a', 'b']) await save(article, { title });
        await save(article, { text: 'Last' });
        expect(server.get(at('b'))).toEqual({ slug: 'b', title: 'b', text: 'Last' });
        const reopened = await world.edit({ url: at('a') });
        expect(reopened.value().text).toBe('Last');
      });
    }

    it('stays the same record when the app follows it too', async () => {
      const url = signal(at('a'));
      const article = await world.edit({ url });
      await save(article, { title: 'ab' });
      article.type({ title: 'abc' });
      url.set(at('ab'));
      await save(article, { text: 'Last' });
      expect(server.get(at('abc'))).toEqual({ slug: 'abc', title: 'abc', text: 'Last' });
      await save(article, { title: 'a' });
      await save(article, { text: 'Back' });
      expect(server.get(at('a'))).toEqual({ slug: 'a', title: 'a', text: 'Back' });
    });

    it('leaves its old address to the next record that has it', async () => {
      const first = await world.edit({ url: at('a') });
      await save(first, { title: 'b', text: 'First' });
      first.tab.close();
      put('a', 'Second');
      const second = await world.edit({ url: at('a') });
      expect(second.value().text).toBe('Second');
      await save(second, { text: 'Second, edited' });
      expect((await world.edit({ url: at('b') })).value().text).toBe('First');
    });
  });

  it('stays where it is when a field only looked like its address', async () => {
    server.set(NOTE, { count: 1 });
    server.set('/notes/2', { count: 9 });
    const note = await world.edit({}, () => formOfSignal({ count: 0 }));
    for (const count of [2, 3]) await save(note, { count });
    expect([server.get(NOTE), server.get('/notes/2')]).toEqual([{ count: 3 }, { count: 9 }]);
  });

  it("shows a field that the server omits as empty, and not as the blank form's value", async () => {
    server.tidy = tidyUp;
    server.set(NOTE, { id: 1, count: 5 });
    const note = await world.edit({}, () => formOfSignal({ count: 1 }));
    await save(note, { count: null });
    await note.reload();
    expect([note.value(), server.get(NOTE)]).toEqual([{ count: null }, { id: 1 }]);
  });

  describe('by PATCH', () => {
    const address = () => formOfSignal({ title: '', place: { city: '' }, due: null });
    beforeEach(() =>
      server.set(NOTE, { title: 'Title', place: { city: 'Oslo', zip: '1' }, due: 5 }),
    );

    it('sends each changed field whole, as plain JSON', async () => {
      const note = await world.edit({ method: 'PATCH' }, address);
      await save(note, { place: { city: 'Rome' }, due: null });
      const [{ method, body, headers }] = server.writes;
      expect([method, body]).toEqual(['PATCH', { place: { city: 'Rome', zip: '1' }, due: null }]);
      expect(headers.has('Content-Type')).toBe(false);
    });

    it('sends a merge patch after a 415, and from then on', async () => {
      server.intercept = ({ method, headers }, serve) =>
        method === 'PATCH' && !headers.has('Content-Type') ? { status: 415 } : serve();
      const note = await world.edit({ method: 'PATCH' }, address);
      await save(note, { place: { city: 'Rome' } });
      expect(server.writes.at(-1).body).toEqual({ place: { city: 'Rome' } });
      expect(await requestsOf(note, { due: null })).toBe('GET PATCH');
      expect(server.get(NOTE)).toEqual({ title: 'Title', place: { city: 'Rome', zip: '1' } });
    });

    for (const status of [404, 405]) {
      it(`is used where PUT gets ${status}`, async () => {
        server.intercept = ({ method }, serve) => (method === 'PUT' ? { status } : serve());
        const note = await world.edit({}, address);
        await save(note, { title: 'First' });
        expect(await requestsOf(note, { title: 'Second' })).toBe('GET PATCH');
        expect(server.get(NOTE).title).toBe('Second');
      });
    }
  });

  it('is not saved if the server answers with the old value', async () => {
    server.intercept = (request, serve) => ((request.method = 'GET'), serve());
    const note = await world.edit();
    note.type({ text: 'Edit' });
    await note.reaches('refused');
    expect([note.value().text, note.error().message]).toEqual([
      'Edit',
      jasmine.stringContaining('text'),
    ]);
  });

  describe('in an envelope', () => {
    beforeEach(() => {
      server.intercept = (_, serve, answer = serve()) => ({
        ...answer,
        body: { data: answer.body },
      });
    });

    it('fails without the option, names it, and sends nothing', async () => {
      const note = world.openTab().edit();
      await note.reaches('failed');
      expect(note.error().message).toContain('envelope');
      note.type({ title: 'K' });
      await note.flush();
      await world.pass(1500);
      expect([note.status(), note.value().title, server.writes]).toEqual(['failed', 'K', []]);
    });

    it("fails without the option after a list's row has been shown too", async () => {
      const note = world.openTab().edit({ initial: () => ({ title: 'Title' }) });
      await note.reaches('failed');
      expect([note.value().title, note.error().message]).toEqual([
        'Title',
        jasmine.stringContaining('envelope'),
      ]);
    });

    it('is read from there', async () => {
      await save(await world.edit({ envelope: 'data' }), { text: 'Edit' });
      expect(server.get(NOTE)).toEqual({ id: 1, title: 'Title', text: 'Edit' });
    });

    it('is written into one', async () => {
      const answer = server.intercept;
      server.intercept = (request, serve) => (
        (request.body = request.body?.note),
        answer(request, serve)
      );
      await save(await world.edit({ envelope: { answer: 'data', request: 'note' } }), {
        text: 'Edit',
      });
      expect(server.get(NOTE)).toEqual({ id: 1, title: 'Title', text: 'Edit' });
    });

    it('names an envelope that the answer lacks', async () => {
      const note = world.openTab().edit({ envelope: 'result' });
      await note.reaches('failed');
      expect(note.error().message).toContain('"result"');
    });
  });

  it('never sends the fields in omit, and sends its headers', async () => {
    server.patch(NOTE, { updatedAt: 1, meta: { by: 'x', tag: 'y' } });
    const note = await world.edit({ omit: ['updatedAt', 'meta.by'], headers: { Prefer: 'all' } });
    await save(note, { text: 'Edit' });
    expect(server.writes[0].body).toEqual({
      id: 1,
      title: 'Title',
      text: 'Edit',
      meta: { tag: 'y' },
    });
    expect(server.requests.map(({ headers }) => headers.get('Prefer'))).toEqual([
      'all',
      'all',
      'all',
    ]);
  });

  it('merges after a 500 for a version that is out of date', async () => {
    server.kind = 'field';
    server.intercept = (_, serve, answer = serve()) =>
      answer.status === 409 ? { status: 500 } : answer;
    const note = await world.edit({ version: { field: '_rev' } });
    server.patch(NOTE, { title: 'Theirs' });
    await save(note, { text: 'Mine' });
    expect(server.get(NOTE)).toEqual({ id: 1, title: 'Theirs', text: 'Mine' });
    server.patch(NOTE, { text: 'Theirs' });
    note.type({ text: 'Mine again' });
    await note.reaches('conflict');
  });

  it('makes one request for a save, after the first, where gzip weakens the tag', async () => {
    server.intercept = (_, serve, answer = serve()) =>
      answer.headers ? { ...answer, headers: { ETag: `W/${answer.headers.ETag}` } } : answer;
    const note = await world.edit();
    await save(note, { text: 'First' });
    expect(await requestsOf(note, { text: 'Second' })).toBe('PUT');
    expect(server.get(NOTE).text).toBe('Second');
  });

  it('takes the one row that a filter in its address matches', async () => {
    server.intercept = (request, serve) => {
      request.url = NOTE;
      const { body, status } = serve();
      return status === 404 ? { status: 200, body: [] } : { status, body: body && [body] };
    };
    const note = await world.edit({ url: '/notes?id=eq.1' });
    await save(note, { text: 'Edit' });
    expect(server.get(NOTE)).toEqual({ id: 1, title: 'Title', text: 'Edit' });
    server.set(NOTE, undefined);
    await note.reload();
    await note.reaches('missing');
  });

  it('follows a new record to the Location that the server gives it', async () => {
    server.intercept = (request, serve) => {
      if (request.method !== 'PUT' || request.url !== '/notes/9') return serve();
      request.url = '/notes/42';
      return { ...serve(), status: 201, headers: { Location: '/notes/42' } };
    };
    const note = world.openTab().edit({ url: '/notes/9', create: true });
    await note.reaches('unsent');
    await save(note, { title: 'New' });
    await save(note, { text: 'More' });
    await note.reload();
    expect([note.status(), server.get('/notes/42')]).toEqual([
      'saved',
      { title: 'New', text: 'More' },
    ]);
  });
});
