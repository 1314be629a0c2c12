import { Component, signal, viewChild } from '@angular/core';
import { HttpBackend, provideHttpClient } from '@angular/common/http';
import { TestBed } from '@angular/core/testing';
import { FormControl, FormGroup, FormsModule, NgForm } from '@angular/forms';
import { form, validate } from '@angular/forms/signals';
import { injectRecord, provideXQueue, withOutbox } from 'ngx-xqueue/forms';
import { provideXQueueTesting } from 'ngx-xqueue/testing';
import { formOfControl, formOfSignal, FORMS, NOTE, World } from './devices.spec-helper';
import { NO_ANSWER } from './record-server.spec-helper';

@Component({
  imports: [FormsModule],
  template: `<form>
    <input name="title" [(ngModel)]="note.title" /><input name="text" [(ngModel)]="note.text" />
  </form>`,
})
class UndefinedFields {
  note: { title?: string; text?: string } = {};
  form = viewChild.required(NgForm);
  record = injectRecord(this.form, { url: NOTE });
}

describe('a form and its record', () => {
  let world;
  let server;
  beforeEach(() => ({ server } = world = new World()));
  afterEach(() => world.end());

  it('fills the fields of a template that begin undefined, and saves the first edit', async () => {
    TestBed.configureTestingModule({
      providers: [
        provideHttpClient(),
        { provide: HttpBackend, useValue: server.backend() },
        provideXQueue(withOutbox()),
        provideXQueueTesting({ clock: world.clock }),
      ],
    });
    const fixture = TestBed.createComponent(UndefinedFields);
    fixture.autoDetectChanges();
    const { record } = fixture.componentInstance;
    const [title, text] = fixture.nativeElement.querySelectorAll('input');
    await world.until(() => record.status() === 'saved');
    expect([title.value, text.value]).toEqual(['Title', 'Text']);
    text.value = 'Edit';
    text.dispatchEvent(new Event('input'));
    await world.until(() => server.get(NOTE).text === 'Edit');
    expect(server.get(NOTE)).toEqual({ id: 1, title: 'Title', text: 'Edit' });
  });

  it("fills a signal's fields that begin undefined", async () => {
    const note = await world.edit({}, () => formOfSignal({ title: undefined, text: undefined }));
    expect(note.value()).toEqual({ title: 'Title', text: 'Text' });
  });

  it('sends a date that has been cleared as null', async () => {
    server.set(NOTE, { due: '2026-05-09', text: 'Text' });
    const note = await world.edit({}, () => formOfSignal({ due: '', text: '' }));
    note.type({ due: '', text: '' });
    await note.reaches('saved');
    expect([server.get(NOTE).due ?? null, server.get(NOTE).text, note.value().due]).toEqual([
      null,
      '',
      '',
    ]);
  });

  it('is not saved while a box holds what its field cannot take', async () => {
    const isHalfTyped = signal(false);
    const note = await world.edit({}, (injector) => ({
      source: form(
        signal({ title: '' }),
        (path) => validate(path.title, () => (isHalfTyped() ? { kind: 'parse' } : null)),
        { injector },
      ),
    }));
    isHalfTyped.set(true);
    expect(note.status()).toBe('invalid');
  });

  describe('with a Date', () => {
    const dated = () =>
      formOfControl(new FormGroup({ due: new FormControl(new Date()), text: new FormControl('') }));

    for (const [stored, picked] of [
      ['2026-05-09', '2026-05-10'],
      ['2026-05-09T00:00:00Z', '2026-05-10T00:00:00Z'],
    ]) {
      it(`keeps the day of ${stored}, and its form`, async () => {
        server.set(NOTE, { due: stored, text: '' });
        const note = await world.edit({}, dated);
        expect([note.value().due.getDate(), note.value().due.getUTCDate()]).toEqual([9, 9]);
        note.type({ text: 'Edit' });
        await note.reaches('saved');
        expect(server.get(NOTE).due).toBe(stored);
        note.type({ due: new Date(2026, 4, 10) });
        await note.reaches('saved');
        expect([server.get(NOTE).due, note.value().due.getDate()]).toEqual([picked, 10]);
      });
    }

    it('sends a time that the user has not changed as it came', async () => {
      const due = '2026-05-09T10:11:12.123456+02:00';
      server.set(NOTE, { due, text: '' });
      const note = await world.edit({}, dated);
      expect(note.value().due).toEqual(new Date(due));
      note.type({ text: 'Edit' });
      await note.reaches('saved');
      expect(server.get(NOTE)).toEqual({ due, text: 'Edit' });
    });
  });

  describe('with toForm and toRecord', () => {
    const tagged = () => formOfSignal({ name: '', tags: '' });
    const options = {
      toForm: (record) => ({ name: record.title, tags: record.tags.join(', ') }),
      toRecord: ({ name, tags }) => ({ title: name, tags: tags.split(/,\s*/).filter(Boolean) }),
    };
    beforeEach(() => server.set(NOTE, { id: 1, title: 'Title', tags: ['a'] }));

    it('maps both ways, and leaves alone what is being typed', async () => {
      const note = await world.edit(options, tagged);
      expect(note.value()).toEqual({ name: 'Title', tags: 'a' });
      note.type({ tags: 'a,b, ' });
      await note.reaches('saved');
      expect([server.get(NOTE), note.value().tags]).toEqual([
        { id: 1, title: 'Title', tags: ['a', 'b'] },
        'a,b, ',
      ]);
    });

    it('sends and merges with no editor open', async () => {
      const note = await world.edit(options, tagged);
      server.intercept = () => NO_ANSWER;
      note.type({ name: 'Mine' });
      await note.flush();
      note.tab.close();
      server.patch(NOTE, { tags: ['theirs'] });
      server.intercept = (_, serve) => serve();
      world.openTab();
      await world.until(() => server.get(NOTE).title === 'Mine');
      expect(server.get(NOTE).tags).toEqual(['theirs']);
    });

    it('names a toForm that throws', async () => {
      server.patch(NOTE, { tags: null });
      const note = world.openTab().edit(options, tagged);
      await note.reaches('failed');
      expect(note.error().message).toContain('toForm');
    });

    it('names a toRecord that throws, and keeps the text', async () => {
      const note = await world.edit(options, tagged);
      note.type({ name: 'Mine', tags: null });
      await world.pass(600);
      expect([note.status(), note.value().name]).toEqual(['failed', 'Mine']);
      expect(note.error().message).toContain('toRecord');
      note.type({ tags: 'b' });
      await note.reaches('saved');
      expect(server.get(NOTE)).toEqual({ id: 1, title: 'Mine', tags: ['b'] });
    });
  });

  describe("with a list's row", () => {
    const initial = () => ({ id: 1, title: 'Title' });

    it('shows it at once, and then the whole record', async () => {
      const note = world.openTab().edit({ initial });
      expect([note.status(), note.value()]).toEqual(['loading', { title: 'Title', text: '' }]);
      await note.reaches('saved');
      expect(note.value().text).toBe('Text');
    });

    it('is edited offline, and loses none of the fields that the list lacks', async () => {
      server.intercept = () => NO_ANSWER;
      const note = world.openTab().edit({ initial });
      note.type({ title: 'Offline' });
      await note.flush();
      await note.reaches('unsent');
      server.intercept = (_, serve) => serve();
      await note.reaches('saved');
      expect(server.get(NOTE)).toEqual({ id: 1, title: 'Offline', text: 'Text' });
    });

    it('asks if the row was out of date in the field that was edited', async () => {
      server.patch(NOTE, { title: 'Theirs' });
      server.intercept = (_, serve) => world.clock.sleep(2000).then(serve);
      const note = world.openTab().edit({ initial });
      note.type({ title: 'Title, and more' });
      await note.reaches('conflict');
      expect(server.get(NOTE).title).toBe('Theirs');
    });
  });

  for (const [kind, makeForm] of Object.entries(FORMS)) {
    for (const order of ['before', 'after']) {
      it(`saves nothing that the app gives ${kind} just ${order} another url`, async () => {
        server.set('/notes/2', { id: 2, title: 'Second', text: 'Text' });
        const url = signal(NOTE);
        let fill;
        const note = await world.edit({ url }, (injector) => {
          const made = makeForm(injector);
          fill = () => made.type({ title: 'Second' });
          return made;
        });
        if (order === 'before') fill();
        url.set('/notes/2');
        if (order === 'after') fill();
        await world.pass(1500);
        expect([note.status(), note.value().title, server.writes]).toEqual(['saved', 'Second', []]);
      });
    }
  }
});
