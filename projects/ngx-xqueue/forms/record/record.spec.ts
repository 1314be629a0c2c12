import { HttpBackend, provideHttpClient } from '@angular/common/http';
import { Component, computed, signal, viewChild } from '@angular/core';
import { TestBed } from '@angular/core/testing';
import { FormArray, FormControl, FormGroup, FormsModule, NgForm } from '@angular/forms';
import { provideXQueue } from 'ngx-xqueue';
import { injectRecord, withOutbox, withOwner } from 'ngx-xqueue/forms';
import { provideXQueueTesting } from 'ngx-xqueue/testing';
import { PAGE_EXITS } from '../records.spec-helper';
import { formOfControl, formOfSignal, FORMS, NOTE, World } from './devices.spec-helper';
import { HTML_PAGE, NO_ANSWER, tidyUp } from './record-server.spec-helper';

@Component({
  imports: [FormsModule],
  template: `<form><input name="title" ngModel required /><input name="text" ngModel /></form>`,
})
class TemplateEditor {
  form = viewChild.required(NgForm);
  note = injectRecord(this.form, { url: NOTE });
}

describe('injectRecord', () => {
  let world;
  let server;
  beforeEach(() => ({ server } = world = new World()));
  afterEach(() => world.end());

  const answerWrites = (answer) =>
    (server.intercept = ({ method }, serve) => (method === 'GET' ? serve() : answer));
  const recover = () => (server.intercept = (_, serve) => serve());

  for (const [kind, makeForm] of Object.entries(FORMS)) {
    describe(`with ${kind}`, () => {
      it('loads the record, and saves an edit with the fields that the form lacks', async () => {
        const note = world.openTab().edit({}, makeForm);
        expect(note.status()).toBe('loading');
        await note.reaches('saved');
        expect(note.value()).toEqual({ title: 'Title', text: 'Text' });

        note.type({ text: 'Edit' });
        expect(note.status()).toBe('unsent');
        await note.reaches('saved');
        expect(server.get(NOTE)).toEqual({ id: 1, title: 'Title', text: 'Edit' });
        expect(server.methods).toEqual(['GET', 'GET', 'PUT']);
      });

      it('asks about what is typed during the load, over a text that the user never saw', async () => {
        server.intercept = (_, serve) => world.clock.sleep(3000).then(serve);
        const note = world.openTab().edit({}, makeForm);
        note.type({ text: 'Early' });
        await note.reaches('conflict');
        expect(note.value()).toEqual({ title: 'Title', text: 'Early' });
        expect([note.conflict().fields, server.get(NOTE).text]).toEqual([['text'], 'Text']);
      });

      it('saves what is typed during the load into a field that was empty', async () => {
        server.set(NOTE, { id: 1, title: 'Title' });
        server.intercept = (_, serve) => world.clock.sleep(3000).then(serve);
        const note = world.openTab().edit({}, makeForm);
        note.type({ text: 'Early' });
        await note.reaches('saved');
        expect(server.get(NOTE)).toEqual({ id: 1, title: 'Title', text: 'Early' });
      });

      it('saves the last record before it loads the next', async () => {
        server.set('/notes/2', { title: 'Second' });
        const id = signal(1);
        const note = await world.edit({ url: () => `/notes/${id()}` }, makeForm);
        note.type({ text: 'Edit' });
        id.set(2);
        expect(note.status()).toBe('loading');
        await note.reaches('saved');
        expect(note.value()).toEqual({ title: 'Second', text: '' });
        await world.until(() => server.get(NOTE).text === 'Edit');
        expect(server.get('/notes/2')).toEqual({ title: 'Second' });
      });

      it('shows an unsent edit after a reload, offline, and sends it later', async () => {
        const before = await world.edit({}, makeForm);
        server.intercept = () => NO_ANSWER;
        before.type({ text: 'Offline' });
        await before.flush();
        before.tab.close();

        const note = world.openTab().edit({}, makeForm);
        await world.until(() => note.value().text === 'Offline');
        expect([note.status(), note.value().title]).toEqual(['unsent', 'Title']);
        recover();
        await note.reaches('saved');
        expect(server.get(NOTE).text).toBe('Offline');
      });

      it('keeps an invalid edit on the device until it is mended', async () => {
        const before = await world.edit({}, makeForm);
        before.type({ title: '', text: 'Long text' });
        expect(before.status()).toBe('invalid');
        await world.pass(1000);
        before.tab.close();

        const note = world.openTab().edit({}, makeForm);
        await note.reaches('invalid');
        expect(note.value()).toEqual({ title: '', text: 'Long text' });
        expect(server.methods).not.toContain('PUT');
        note.type({ title: 'Mended' });
        await note.reaches('saved');
        expect(server.get(NOTE)).toEqual({ id: 1, title: 'Mended', text: 'Long text' });
        expect(world.storedKeys()).toEqual([]);
      });

      it('saves an edit when its editor closes', async () => {
        const note = await world.edit({}, makeForm);
        note.type({ text: 'Last' });
        note.close();
        await world.until(() => server.get(NOTE).text === 'Last');
        expect(server.methods).toEqual(['GET', 'GET', 'PUT']);
      });

      it('gives up unsent and invalid edits on revert', async () => {
        const note = await world.edit({}, makeForm);
        answerWrites({ status: 422 });
        note.type({ text: 'Refused' });
        await note.reaches('refused');
        note.type({ title: '' });
        await world.pass(600);
        await note.revert();
        await note.reaches('saved');
        expect(note.value()).toEqual({ title: 'Title', text: 'Text' });
        expect([note.tab.outbox.entries(), world.storedKeys()]).toEqual([[], []]);
      });
    });
  }

  for (const [name, leave] of Object.entries(PAGE_EXITS)) {
    it(`saves at once on ${name}`, async () => {
      const note = await world.edit({ debounce: 1e9 });
      note.type({ text: 'Last' });
      leave();
      await note.reaches('saved');
      expect(server.get(NOTE).text).toBe('Last');
    });
  }

  it('edits through a template-driven form', async () => {
    TestBed.configureTestingModule({
      providers: [
        provideHttpClient(),
        { provide: HttpBackend, useValue: server.backend() },
        provideXQueue(withOutbox({ name: 'record-in-a-template' })),
        provideXQueueTesting({ clock: world.clock, keepOutbox: true }),
      ],
    });
    const fixture = TestBed.createComponent(TemplateEditor);
    fixture.autoDetectChanges();
    const { note } = fixture.componentInstance;
    const [title, text] = fixture.nativeElement.querySelectorAll('input');
    await world.until(() => note.status() === 'saved');
    expect([title.value, text.value]).toEqual(['Title', 'Text']);
    text.value = 'Edit';
    text.dispatchEvent(new Event('input'));
    expect(note.status()).toBe('unsent');
    await world.until(() => note.status() === 'saved');
    expect(server.get(NOTE)).toEqual({ id: 1, title: 'Title', text: 'Edit' });
    expect(server.methods).toEqual(['GET', 'GET', 'PUT']);
  });

  it('gives a FormArray the rows of the record, and saves a removed one', async () => {
    const rows = [1, 2, 3].map((count) => ({ count }));
    server.set(NOTE, { rows });
    const array = new FormArray([new FormGroup({ count: new FormControl(0) })]);
    const note = await world.edit({}, () => formOfControl(new FormGroup({ rows: array })));
    expect(note.value()).toEqual({ rows });
    array.removeAt(0);
    await note.reaches('saved');
    expect(server.get(NOTE)).toEqual({ rows: rows.slice(1) });
  });

  it('shows what the server has made of an edit, and does not save that again', async () => {
    const note = await world.edit();
    server.tidy = tidyUp;
    note.type({ title: ' Padded ' });
    await note.reaches('saved');
    await world.pass(1500);
    expect([note.value().title, server.writes.length]).toEqual(['Padded', 1]);
  });

  it('sends a draft that the loaded record makes valid', async () => {
    server.intercept = () => NO_ANSWER;
    const note = world.openTab().edit();
    await note.reaches('failed');
    server.patch(NOTE, { text: '' });
    note.type({ text: 'Without a title' });
    await world.pass(600);
    recover();
    await note.reaches('saved');
    expect(server.get(NOTE)).toEqual({ id: 1, title: 'Title', text: 'Without a title' });
  });

  it('saves nothing while there is no address', async () => {
    const url = signal(undefined);
    const note = world.openTab().edit({ url });
    await world.pass(600);
    expect([note.status(), server.methods]).toEqual(['loading', []]);
    url.set(NOTE);
    await note.reaches('saved');
    expect(note.value().title).toBe('Title');
  });

  it('never shows the late answer for one record as the next', async () => {
    server.set('/notes/2', { title: 'Second', text: '' });
    server.intercept = ({ url }, serve) => world.clock.sleep(url === NOTE ? 900 : 0).then(serve);
    const url = signal(NOTE);
    const note = world.openTab().edit({ url });
    await world.until(() => server.requests.length);
    url.set('/notes/2');
    await world.pass(2000);
    expect([note.status(), note.value().title]).toEqual(['saved', 'Second']);
  });

  it('makes one write for each pause, or for each maxWait of steady typing', async () => {
    const note = await world.edit();
    for (let key = 1; key <= 250; key++) {
      note.type({ text: `${key}` });
      await world.pass(100);
    }
    await note.reaches('saved');
    expect(server.writes.length).toBe(3);
  });

  it('keeps one entry behind the one in doubt, however long it is offline', async () => {
    const note = await world.edit();
    server.intercept = () => NO_ANSWER;
    for (let n = 1; n <= 20; n++) {
      note.type({ text: `${n}` });
      await note.flush();
    }
    expect(note.tab.outbox.entries().length).toBeLessThanOrEqual(2);
    recover();
    await note.reaches('saved');
    expect(server.get(NOTE).text).toBe('20');
  });

  describe('a new or deleted record', () => {
    it('is missing on a 404, and nothing is sent', async () => {
      const note = world.openTab().edit({ url: '/notes/9' });
      await note.reaches('missing');
      note.type({ title: 'Mine' });
      await note.flush();
      await world.until(() => note.tab.outbox.entries()[0]?.state === 'parked');
      await note.reaches('missing');
      expect(server.methods).not.toContain('PUT');
    });

    it('is created by the first edit, with create', async () => {
      const note = world.openTab().edit({ url: '/notes/9', create: true });
      await note.reaches('unsent');
      await world.pass(1000);
      expect(server.methods).toEqual(['GET']);
      note.type({ title: 'New' });
      await note.reaches('saved');
      expect(server.get('/notes/9')).toEqual({ title: 'New', text: '' });
      expect(server.writes[0].headers.get('If-None-Match')).toBe('*');
    });

    it('can be created offline', async () => {
      server.intercept = () => NO_ANSWER;
      const note = world.openTab().edit({ url: '/notes/9', create: true });
      await note.reaches('failed');
      note.type({ title: 'New' });
      await note.reaches('unsent');
      recover();
      await note.reaches('saved');
      expect(server.get('/notes/9')).toEqual({ title: 'New', text: '' });
    });

    for (const create of [false, true]) {
      it(`keeps the text of one that someone has deleted (create: ${create})`, async () => {
        const note = await world.edit({ create });
        server.set(NOTE, undefined);
        note.type({ text: 'Mine' });
        await note.reaches('missing');
        expect([note.value().text, server.get(NOTE)]).toEqual(['Mine', undefined]);
        await note.resolve('mine');
        await note.reaches('saved');
        expect(server.get(NOTE)).toEqual({ id: 1, title: 'Title', text: 'Mine' });
      });

      it(`stays deleted after remove, whatever waits (create: ${create})`, async () => {
        const note = await world.edit({ create });
        answerWrites({ status: 503 });
        note.type({ text: 'Stored' });
        await world.until(() => server.methods.includes('PUT'));
        note.type({ text: 'Typed' });
        await note.remove();
        expect(note.status()).toBe('unsent');
        recover();
        await note.reaches('missing');
        note.type({ text: 'Afterwards' });
        await note.flush();
        await world.until(() => note.tab.outbox.entries()[0]?.state === 'parked');
        await note.reaches('missing');
        expect(server.get(NOTE)).toBeUndefined();
      });
    }

    it('is removed past a refused edit', async () => {
      const note = await world.edit();
      answerWrites({ status: 422 });
      note.type({ text: 'Refused' });
      await note.reaches('refused');
      recover();
      await note.remove();
      await note.reaches('missing');
      await world.until(() => !note.tab.outbox.entries().length);
      expect(server.get(NOTE)).toBeUndefined();
    });
  });

  describe('a failure', () => {
    it('shows why an edit was refused, and a further edit mends it', async () => {
      const note = await world.edit();
      answerWrites({ status: 422, body: { title: 'is rude' } });
      note.type({ title: 'Rude', text: 'Kept' });
      await note.reaches('refused');
      expect([note.error().status, note.error().body]).toEqual([422, '{"title":"is rude"}']);
      recover();
      note.type({ title: 'Kind' });
      await note.reaches('saved');
      expect(server.get(NOTE)).toEqual({ id: 1, title: 'Kind', text: 'Kept' });
      expect(note.error()).toBeUndefined();
    });

    it('is mended by typing the old value again', async () => {
      const note = await world.edit();
      answerWrites({ status: 422 });
      note.type({ title: 'Rude' });
      await note.reaches('refused');
      note.type({ title: 'Title' });
      await note.reaches('saved');
      expect(server.methods).toEqual(['GET', 'GET', 'PUT']);
    });

    it('waits for a sign-in, to save and to load', async () => {
      const note = await world.edit();
      server.intercept = () => ({ status: 401 });
      const other = note.tab.edit({ url: '/notes/2' });
      server.set('/notes/2', { title: 'Second' });
      note.type({ text: 'Edit' });
      await note.reaches('unauthorized');
      await other.reaches('unauthorized');
      recover();
      note.tab.outbox.resume();
      await note.reaches('saved');
      await other.reaches('saved');
      expect([server.get(NOTE).text, other.value().title]).toEqual(['Edit', 'Second']);
    });

    for (const body of [[1], 'text', 7, null]) {
      it(`names ${JSON.stringify(body)} as no record, and keeps the text`, async () => {
        server.intercept = () => ({ status: 200, body });
        const note = world.openTab().edit();
        note.type({ text: 'Mine' });
        await note.reaches('failed');
        expect(note.error().message).toContain('no JSON object');
        expect(note.value().text).toBe('Mine');
      });
    }

    it('takes an HTML page neither for a record nor for a save', async () => {
      server.intercept = () => HTML_PAGE;
      const note = world.openTab().edit();
      await note.reaches('failed');
      expect(note.error().message).toContain('HTML page');
      recover();
      await note.reaches('saved');

      answerWrites(HTML_PAGE);
      note.type({ text: 'Edit' });
      await world.until(() => server.methods.filter((method) => method === 'PUT').length > 1);
      expect(note.status()).toBe('unsent');
      recover();
      await note.reaches('saved');
      expect(server.get(NOTE).text).toBe('Edit');
    });

    it('does not overwrite a record that it could not load', async () => {
      server.intercept = () => NO_ANSWER;
      const note = world.openTab().edit();
      await note.reaches('failed');
      note.type({ title: 'Blind' });
      await note.flush();
      recover();
      await note.reaches('conflict');
      expect([note.conflict().fields, server.get(NOTE).title]).toEqual([['title'], 'Title']);
    });

    it('names a full disk, keeps the text, and saves once there is room', async () => {
      const note = await world.edit();
      const full = new DOMException('The disk is full', 'QuotaExceededError');
      const spies = ['add', 'put'].map((name) => spyOn(IDBObjectStore.prototype, name));
      for (const spy of spies) spy.and.throwError(full);
      note.type({ text: 'Edit' });
      await note.reaches('failed');
      expect([note.error().cause, note.value().text]).toEqual([full, 'Edit']);
      for (const spy of spies) spy.and.callThrough();
      await note.flush();
      await note.reaches('saved');
      expect(server.get(NOTE).text).toBe('Edit');
    });

    it('names a value that JSON cannot hold', async () => {
      const note = await world.edit({}, () => formOfSignal({ text: '', file: null }));
      note.type({ file: new Blob() });
      expect([note.status(), note.error().message]).toEqual([
        'failed',
        jasmine.stringContaining('"file"'),
      ]);
      note.type({ file: null, text: 'Edit' });
      await note.reaches('saved');
      expect(server.get(NOTE).text).toBe('Edit');
    });

    it('names a form that cannot be written to', async () => {
      const note = world.openTab().edit({}, () => ({ source: computed(() => ({ text: '' })) }));
      await note.reaches('failed');
      expect(note.error().message).toContain('cannot be written to');
    });

    it('names a missing withOutbox(), and a bad option', () => {
      TestBed.configureTestingModule({ providers: [provideHttpClient()] });
      const open = (options) => () =>
        TestBed.runInInjectionContext(() => injectRecord(signal({}), options));
      expect(open({ url: NOTE })).toThrowError(/withOutbox\(\)/);
      expect(open({ url: 7 })).toThrowError(TypeError, /url/);
      expect(open({ url: NOTE, method: 'POST' })).toThrowError(TypeError, /method.*POST/);
      expect(open({ url: NOTE, version: {} })).toThrowError(TypeError, /version\.field/);
    });
  });

  it("shows and sends no user's edit as another's", async () => {
    const user = signal('ann');
    const note = world.openTab('laptop', {}, [provideXQueue(withOwner(user))]).edit();
    await note.reaches('saved');
    note.type({ text: 'By Ann' });
    user.set('bob');
    await note.reaches('saved');
    await world.pass(1000);
    expect([note.value().text, server.get(NOTE).text]).toEqual(['Text', 'Text']);
    user.set('ann');
    await world.until(() => server.get(NOTE).text === 'By Ann');
    await note.reaches('saved');
    expect(note.value().text).toBe('By Ann');
  });
});
