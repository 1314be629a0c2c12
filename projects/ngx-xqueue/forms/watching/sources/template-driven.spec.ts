import { Component, inject, Injector, signal, viewChild } from '@angular/core';
import { TestBed } from '@angular/core/testing';
import { FormControl, FormRecord, FormsModule, NgForm, NgModel } from '@angular/forms';
import { autosave, injectSubmission } from 'ngx-xqueue/forms';
import { setUpRecords, typeInto, warnsOnUnload } from '../../records.spec-helper';

describe('autosave of a template-driven form', () => {
  let clock, server, action, create, fixture, editor, saving;

  @Component({
    imports: [FormsModule],
    template: `
      @if (isShown()) {
        <form>
          <input name="text" required [ngModel]="note().text" />
          <input name="id" type="hidden" [ngModel]="note().id" />
          @if (hasExtra()) {
            <input name="extra" required ngModel />
          }
        </form>
      }
    `,
  })
  class Editor {
    injector = inject(Injector);
    isShown = signal(true);
    hasExtra = signal(false);
    note = signal({ id: 'A', text: 'start' });
    form = viewChild(NgForm);
    model = viewChild(NgModel);
    save = injectSubmission(action);
  }

  async function pass(milliseconds = 1000) {
    TestBed.tick();
    await clock.advance();
    TestBed.tick();
    await clock.advance(milliseconds);
  }

  const type = (text) => typeInto(fixture.nativeElement.querySelector('input'), text);

  function start(sourceOf, submission) {
    fixture = TestBed.createComponent(Editor);
    editor = fixture.componentInstance;
    fixture.detectChanges();
    saving = autosave(sourceOf(editor), submission ?? editor.save, { injector: editor.injector });
    return pass();
  }

  beforeEach(() => ({ clock, server, action, create } = setUpRecords()));

  for (const [name, sourceOf] of Object.entries({
    NgForm: ({ form }) => form(),
    'ngForm.form': ({ form }) => form().form,
    'a view query': ({ form }) => form,
  })) {
    describe(`given as ${name}`, () => {
      beforeEach(() => start(sourceOf));

      it('saves only valid edits, and neither the first model nor one that comes later', async () => {
        editor.note.set({ id: 'A', text: 'fetched' });
        await pass();
        expect([server.tried, warnsOnUnload()]).toEqual([[], false]);
        for (const text of ['', 'typed']) {
          type(text);
          await pass();
        }
        expect(server.saved).toEqual(['A:typed']);
      });

      it('loads another record', async () => {
        type('one');
        saving.load(() => editor.note.set({ id: 'B', text: 'other' }));
        await pass();
        type('two');
        await pass();
        expect(server.saved).toEqual(['A:one', 'B:two']);
      });

      it('saves the whole value on destroy', async () => {
        type('last');
        fixture.destroy();
        await pass();
        expect(server.saved).toEqual(['A:last']);
      });

      it('saves the edit, and no empty value, when the form leaves the page', async () => {
        type('last');
        editor.isShown.set(false);
        await pass();
        editor.isShown.set(true);
        await pass();
        expect([server.saved, warnsOnUnload()]).toEqual([['A:last'], false]);
      });

      it('saves once an invalid control has left the form', async () => {
        editor.hasExtra.set(true);
        await pass();
        type('typed');
        await pass();
        expect(server.tried).toEqual([]);
        editor.hasExtra.set(false);
        await pass();
        expect(server.saved).toEqual(['A:typed']);
      });
    });
  }

  it('follows a query that finds its form later', async () => {
    fixture = TestBed.createComponent(Editor);
    editor = fixture.componentInstance;
    editor.isShown.set(false);
    autosave(editor.form, editor.save, { injector: editor.injector });
    fixture.detectChanges();
    await pass();
    editor.isShown.set(true);
    await pass();
    type('typed');
    await pass();
    expect(server.saved).toEqual(['A:typed']);
  });

  it('follows one NgModel', async () => {
    const saved = [];
    const save = TestBed.runInInjectionContext(() => injectSubmission((text) => saved.push(text)));
    await start(({ model }) => model(), save);
    type('typed');
    await pass();
    expect(saved).toEqual(['typed']);
  });

  it('does not mistake a reactive form that starts empty for one', async () => {
    const { save, owner } = create({ lane: undefined });
    const form = new FormRecord({});
    autosave(form, save, { injector: owner });
    form.addControl('id', new FormControl('A'));
    await pass();
    expect(server.saved).toEqual(['A:undefined']);
  });
});
