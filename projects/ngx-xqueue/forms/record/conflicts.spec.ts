import { ErrorHandler, signal } from '@angular/core';
import { TestBed } from '@angular/core/testing';
import { echoStorageEvents, formOfSignal, NOTE, World } from './devices.spec-helper';
import { NO_ANSWER } from './record-server.spec-helper';

describe('a record that others edit too', () => {
  let world;
  let server;
  beforeEach(() => {
    ({ server } = world = new World());
    echoStorageEvents();
  });
  afterEach(() => world.end());

  const recover = () => (server.intercept = (_, serve) => serve());

  for (const kind of ['etag', 'terse', 'field', 'careless', 'bare']) {
    describe(`on a server of the kind "${kind}"`, () => {
      const options = kind === 'field' ? { version: { field: '_rev' } } : {};
      beforeEach(() => (server.kind = kind));

      async function conflicting() {
        const note = await world.edit(options);
        server.patch(NOTE, { title: 'Their title', text: 'Theirs' });
        note.type({ text: 'Mine' });
        await note.reaches('conflict');
        return note;
      }

      it('merges changes to different fields', async () => {
        const note = await world.edit(options);
        server.patch(NOTE, { title: 'Theirs', pinned: true });
        note.type({ text: 'Mine' });
        await note.reaches('saved');
        expect(note.value()).toEqual({ title: 'Theirs', text: 'Mine' });
        expect(server.get(NOTE)).toEqual({ id: 1, title: 'Theirs', text: 'Mine', pinned: true });
      });

      it('takes a choice that comes right after a flush', async () => {
        const note = await conflicting();
        note.type({ text: 'Mine, again' });
        await note.flush();
        await note.resolve('theirs');
        await note.reaches('saved');
        expect(note.value().text).toBe('Theirs');
      });

      it('puts to the user only the field that both have changed', async () => {
        const note = await conflicting();
        expect(note.conflict()).toEqual({
          fields: ['text'],
          mine: jasmine.objectContaining({ title: 'Their title', text: 'Mine' }),
          theirs: jasmine.objectContaining({ title: 'Their title', text: 'Theirs' }),
        });
        expect([note.value().text, server.get(NOTE).text]).toEqual(['Mine', 'Theirs']);
      });

      for (const [choice, text] of [
        ['mine', 'Mine'],
        ['theirs', 'Theirs'],
        [{ title: 'Their title', text: 'Both' }, 'Both'],
      ]) {
        it(`ends with "${text}" if the user says so`, async () => {
          const note = await conflicting();
          await note.resolve(choice);
          expect(note.conflict()).toBeUndefined();
          await note.reaches('saved');
          expect(note.value()).toEqual({ title: 'Their title', text });
          expect(server.get(NOTE)).toEqual({ id: 1, title: 'Their title', text });
        });
      }

      it('asks again if the other side has gone on meanwhile', async () => {
        const note = await conflicting();
        server.patch(NOTE, { text: 'Theirs again' });
        await note.resolve('mine');
        await world.until(() => note.conflict()?.theirs.text === 'Theirs again');
        expect(server.get(NOTE).text).toBe('Theirs again');
      });

      it('does not conflict with itself after a lost answer', async () => {
        const note = await world.edit(options);
        server.intercept = (_, serve, answer = serve()) =>
          server.writes.length ? NO_ANSWER : answer;
        note.type({ text: 'First' });
        await world.until(() => server.get(NOTE).text === 'First');
        note.type({ text: 'Second' });
        await note.flush();
        recover();
        await note.reaches('saved');
        expect(server.history.map(({ value }) => value.text)).toEqual(['Text', 'First', 'Second']);
      });

      it('reads before each write, unless the server is known to check versions', async () => {
        const note = await world.edit(options);
        server.patch(NOTE, { title: 'Theirs' });
        for (const text of ['a', 'b']) {
          note.type({ text });
          await note.reaches('saved');
        }
        expect(server.methods.join(' ')).toBe(
          kind === 'field' ? 'GET PUT GET PUT PUT' : 'GET GET PUT GET PUT',
        );
      });

      it('merges after the editor has closed, and keeps a true conflict for later', async () => {
        const { tab, type, close } = await world.edit(options);
        server.patch(NOTE, { title: 'Theirs' });
        type({ text: 'Mine' });
        close();
        await world.until(() => server.get(NOTE).text === 'Mine');
        expect(server.get(NOTE).title).toBe('Theirs');

        const second = tab.edit(options);
        await second.reaches('saved');
        server.patch(NOTE, { text: 'Theirs' });
        second.type({ text: 'Mine again' });
        second.close();
        await world.until(() => tab.outbox.entries()[0]?.state === 'conflict');
        tab.close();
        const third = world.openTab().edit(options);
        await third.reaches('conflict');
        expect([third.value().text, third.conflict().theirs.text]).toEqual([
          'Mine again',
          'Theirs',
        ]);
      });

      it('deletes a record that has changed since it was read', async () => {
        const note = await world.edit(options);
        server.patch(NOTE, { text: 'Theirs' });
        await note.remove();
        await note.reaches('missing');
        expect(server.get(NOTE)).toBeUndefined();
      });
    });
  }

  it("takes a value for someone else's, although it was once this device's", async () => {
    const note = await world.edit();
    for (const text of ['Mon', 'Tue']) {
      note.type({ text });
      await note.reaches('saved');
    }
    server.patch(NOTE, { text: 'Mon' });
    note.type({ text: 'Wed' });
    await note.reaches('conflict');
    expect([note.conflict().theirs.text, server.get(NOTE).text]).toEqual(['Mon', 'Mon']);
  });

  it('has no conflict with an edit that was discarded while the form was invalid', async () => {
    const note = await world.edit();
    server.intercept = ({ method }, serve) => (method === 'GET' ? serve() : { status: 422 });
    note.type({ text: 'Refused' });
    await note.reaches('refused');
    note.type({ title: '', text: 'Refused, and more' });
    await world.pass(600);
    await note.tab.outbox.discard(note.tab.outbox.entries()[0].id);
    recover();
    await world.pass(200);
    note.type({ title: 'Mended' });
    await note.reaches('saved');
    expect(server.get(NOTE)).toEqual({ id: 1, title: 'Mended', text: 'Refused, and more' });
  });

  it('takes a nested object field by field, and an array whole', async () => {
    server.set(NOTE, { place: { city: 'Oslo', zip: '1' }, tags: ['a'] });
    const note = await world.edit({}, () =>
      formOfSignal({ place: { city: '', zip: '' }, tags: [] }),
    );
    server.set(NOTE, { place: { city: 'Oslo', zip: '2' }, tags: ['a', 'b'] });
    note.type({ place: { city: 'Rome', zip: '1' }, tags: ['c', 'a'] });
    await note.reaches('conflict');
    expect(note.conflict().fields).toEqual(['tags']);
    await note.resolve('theirs');
    await note.reaches('saved');
    expect(server.get(NOTE)).toEqual({ place: { city: 'Rome', zip: '2' }, tags: ['a', 'b'] });
  });

  it('merges the news of a reload into what is being typed', async () => {
    const note = await world.edit({ debounce: 1e9 });
    note.type({ text: 'Mine' });
    server.patch(NOTE, { title: 'Theirs' });
    await note.reload();
    expect([note.status(), note.value()]).toEqual(['unsent', { title: 'Theirs', text: 'Mine' }]);
    server.patch(NOTE, { text: 'Theirs' });
    await note.reload();
    await note.flush();
    await note.reaches('conflict');
    expect(server.get(NOTE).text).toBe('Theirs');
  });

  it('stays in conflict while the user types on', async () => {
    const note = await world.edit();
    server.patch(NOTE, { text: 'Theirs' });
    note.type({ text: 'Mine' });
    await note.reaches('conflict');
    note.type({ text: 'Mine, and more' });
    await world.pass(1500);
    await note.reaches('conflict');
    expect([note.conflict().mine.text, server.get(NOTE).text]).toEqual([
      'Mine, and more',
      'Theirs',
    ]);
  });

  describe("with the app's merge", () => {
    const add = (base, mine, theirs) => ({ count: mine.count + theirs.count - base.count });
    const counter = () => formOfSignal({ count: 0 });
    beforeEach(() => server.set(NOTE, { id: 1, count: 1 }));

    it('saves what that gives', async () => {
      const note = await world.edit({ merge: add }, counter);
      server.patch(NOTE, { count: 11 });
      note.type({ count: 2 });
      await note.reaches('saved');
      expect([note.value(), server.get(NOTE)]).toEqual([{ count: 12 }, { id: 1, count: 12 }]);
    });

    it('merges once, though the answer is lost', async () => {
      const note = await world.edit({ merge: add }, counter);
      server.patch(NOTE, { count: 11 });
      server.intercept = ({ body }, serve) =>
        body?.count === 12 ? (recover(), serve(), NO_ANSWER) : serve();
      note.type({ count: 2 });
      await note.reaches('saved');
      expect(server.get(NOTE).count).toBe(12);
    });

    it('waits after a reload until an editor brings the function again', async () => {
      const before = await world.edit({ merge: add }, counter);
      server.intercept = () => NO_ANSWER;
      before.type({ count: 2 });
      await before.flush();
      before.tab.close();
      server.patch(NOTE, { count: 11 });
      recover();
      const tab = world.openTab();
      await world.until(() => tab.outbox.entries()[0]?.state === 'conflict');
      await tab.edit({ merge: add }, counter).reaches('saved');
      expect(server.get(NOTE).count).toBe(12);
    });

    it('reports a throw, and asks the user', async () => {
      const errors = [];
      const handler = { provide: ErrorHandler, useValue: { handleError: (e) => errors.push(e) } };
      const error = new Error('No');
      const merge = () => {
        throw error;
      };
      const note = world.openTab('laptop', {}, [handler]).edit({ merge }, counter);
      await note.reaches('saved');
      server.patch(NOTE, { count: 11 });
      note.type({ count: 2 });
      await note.reaches('conflict');
      expect(errors).toContain(error);
    });
  });

  describe('in two tabs', () => {
    for (const kind of ['etag', 'careless']) {
      it(`shows each the other's edits, and loses none (${kind})`, async () => {
        server.kind = kind;
        const [a, b] = [await world.edit(), await world.edit()];
        a.type({ title: 'From A' });
        b.type({ text: 'From B' });
        await world.until(() => server.history.at(-1).value.text === 'From B');
        await world.until(() => a.value().text === 'From B' && b.value().title === 'From A');
        await Promise.all([a.reaches('saved'), b.reaches('saved')]);
        expect(server.get(NOTE)).toEqual({ id: 1, title: 'From A', text: 'From B' });
      });
    }

    it('shows an edit that is still unsent, as unsent', async () => {
      const [a, b] = [await world.edit(), await world.edit()];
      server.intercept = () => NO_ANSWER;
      a.type({ text: 'From A' });
      await world.until(() => b.value().text === 'From A');
      expect(b.status()).toBe('unsent');
    });

    for (const [when, debounce, intercept] of [
      ['the first has been saved', 3000, (_, serve) => serve()],
      ['both are stored at once', 500, (_, serve) => serve()],
      ['both wait for the network', 500, () => NO_ANSWER],
    ]) {
      it(`asks about two edits of one field, when ${when}`, async () => {
        const [a, b] = [await world.edit(), await world.edit({ debounce })];
        server.intercept = intercept;
        a.type({ text: 'From A' });
        b.type({ text: 'From B' });
        await world.pass(1000);
        recover();
        await b.reaches('conflict');
        const { mine, theirs } = b.conflict();
        expect([mine.text, theirs.text].sort()).toEqual(['From A', 'From B']);
        await b.resolve({ text: 'Both' });
        await b.reaches('saved');
        await world.until(() => a.value().text === 'Both');
        expect(server.get(NOTE).text).toBe('Both');
      });
    }

    it('settles a conflict for both', async () => {
      const [a, b] = [await world.edit(), await world.edit()];
      server.patch(NOTE, { text: 'Theirs' });
      a.type({ text: 'Mine' });
      await b.reaches('conflict');
      await b.resolve('theirs');
      await a.reaches('saved');
      expect(a.value().text).toBe('Theirs');
    });

    for (const choice of ['mine', 'theirs']) {
      it(`lets "${choice}" decide nothing about an edit that the other is just storing`, async () => {
        const [a, b] = [await world.edit(), await world.edit()];
        server.patch(NOTE, { text: 'Theirs' });
        a.type({ text: 'Mine' });
        await Promise.all([a.reaches('conflict'), b.reaches('conflict')]);
        b.type({ title: 'From B' });
        void b.flush();
        a.type({ title: 'From A' });
        await a.resolve(choice);
        await world.until(() => a.conflict()?.fields.includes('title'));
        const { mine, theirs } = a.conflict();
        expect([mine.title, theirs.title].sort()).toEqual(['From A', 'From B']);
        await a.resolve({ title: 'Both', text: 'Agreed' });
        await a.reaches('saved');
        expect(server.get(NOTE)).toEqual({ id: 1, title: 'Both', text: 'Agreed' });
      });
    }

    it("keeps the other's edit that is joined with one's own as a choice is made", async () => {
      const [a, b] = [await world.edit(), await world.edit()];
      server.patch(NOTE, { text: 'Theirs' });
      a.type({ text: 'Mine' });
      await Promise.all([a.reaches('conflict'), b.reaches('conflict')]);
      b.type({ title: 'From B' });
      a.type({ text: 'Mine, again' });
      void Promise.all([b.flush(), a.flush()]);
      await a.resolve('mine');
      await a.reaches('saved');
      expect(server.get(NOTE)).toEqual({ id: 1, title: 'From B', text: 'Mine, again' });
    });

    it('shows an invalid edit in both, and lets either mend it', async () => {
      const [a, b] = [await world.edit(), await world.edit()];
      a.type({ title: '', text: 'Kept' });
      await b.reaches('invalid');
      b.type({ title: 'Mended' });
      await b.reaches('saved');
      await a.reaches('saved');
      expect(a.value()).toEqual({ title: 'Mended', text: 'Kept' });
      expect(world.storedKeys()).toEqual([]);
    });

    it('sends no older text of a draft over what the other has saved since', async () => {
      const [a, b] = [await world.edit(), await world.edit({ debounce: 1e9 })];
      a.type({ title: '', text: 'Old' });
      await b.reaches('invalid');
      b.type({ title: 'From B' });
      a.type({ title: 'From A', text: 'New' });
      await world.until(() => b.value().text === 'New');
      await b.flush();
      await b.reaches('conflict');
      await b.resolve('mine');
      await b.reaches('saved');
      expect(server.get(NOTE)).toEqual({ id: 1, title: 'From B', text: 'New' });
    });

    it('asks about a field of the draft that the other has changed unseen', async () => {
      const [a, b] = [await world.edit(), await world.edit({ debounce: 1e9 })];
      b.type({ text: 'From B' });
      a.type({ title: '', text: 'From A' });
      await b.reaches('invalid');
      b.type({ title: 'Mended' });
      await b.flush();
      await a.reaches('conflict');
      const { mine, theirs } = a.conflict();
      expect([mine.text, theirs.text]).toEqual(['From A', 'From B']);
    });

    it('sends the choice of "mine" while another field is invalid', async () => {
      const [a, b] = [await world.edit(), await world.edit()];
      server.patch(NOTE, { text: 'Theirs' });
      a.type({ text: 'Mine' });
      await b.reaches('conflict');
      b.type({ title: '' });
      await b.resolve('mine');
      await world.until(() => server.get(NOTE).text === 'Mine');
      await a.reaches('invalid');
      expect([a.value().text, server.get(NOTE).title]).toEqual(['Mine', 'Title']);
    });

    it('asks about an edit that was made before the form showed the draft', async () => {
      const a = await world.edit();
      a.type({ title: '' });
      await a.flush();
      a.tab.close();
      const b = world.openTab().edit();
      b.type({ text: 'Blind' });
      await b.reaches('invalid');
      await world.pass(500);
      b.type({ title: 'Mended' });
      await b.reaches('conflict');
      expect(b.conflict().fields).toEqual(['text']);
    });

    it("sends nothing of the other's draft that its own form has not judged", async () => {
      const url = signal(NOTE);
      const [a, b] = [await world.edit(), await world.edit({ url })];
      b.type({ text: 'From B' });
      a.type({ title: '' });
      void a.flush();
      url.set('/notes/2');
      TestBed.tick();
      await world.until(() => server.get(NOTE).text === 'From B');
      expect([server.get(NOTE).title, a.status()]).toEqual(['Title', 'invalid']);
    });

    it('sends nothing invalid from a form that lacks the invalid field', async () => {
      const whole = await world.edit();
      whole.type({ title: '' });
      await world.pass(600);
      const part = await world.edit({}, () => formOfSignal({ text: '' }));
      part.type({ text: 'Edit' });
      await part.reaches('saved');
      expect(server.get(NOTE)).toEqual({ id: 1, title: 'Title', text: 'Edit' });
      await world.until(() => whole.value().text === 'Edit');
      expect([whole.status(), whole.value().title]).toEqual(['invalid', '']);
      expect(whole.tab.outbox.drafts()).toEqual([NOTE]);
      await whole.revert();
      expect(whole.tab.outbox.drafts()).toEqual([]);
    });

    it("brings back nothing that one has removed, with the other's edit", async () => {
      server.kind = 'careless';
      const [a, b] = [await world.edit(), await world.edit()];
      b.type({ text: 'Late' });
      await a.remove();
      await world.pass(2000);
      await b.reaches('missing');
      expect([b.value().text, server.get(NOTE)]).toEqual(['Late', undefined]);
    });
  });
});
