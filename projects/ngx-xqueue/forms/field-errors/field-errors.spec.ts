import { provideHttpClient, HttpClient } from '@angular/common/http';
import { HttpTestingController, provideHttpClientTesting } from '@angular/common/http/testing';
import { Component, Injector, signal, ViewChild } from '@angular/core';
import { TestBed } from '@angular/core/testing';
import { FormControl, FormGroup, FormsModule, NgForm } from '@angular/forms';
import { form } from '@angular/forms/signals';
import { compatForm } from '@angular/forms/signals/compat';
import { autosave, injectRecord, injectSubmission, XOutbox } from 'ngx-xqueue/forms';
import { ManualClock, provideXQueueTesting } from 'ngx-xqueue/testing';
import { typeInto } from '../records.spec-helper';

@Component({
  imports: [FormsModule],
  template: `<form><input name="title" ngModel="" /><input name="text" ngModel="" /></form>`,
})
class Template {
  @ViewChild(NgForm) form;
}

const ofControls = (source, group) => ({
  source,
  read: () => group.getRawValue(),
  type: (name, text) => group.get(name).setValue(text),
  errorOf: (name) => group.get(name).errors?.server,
  isValid: () => group.valid,
});

const ofFields = (source) => ({
  source,
  read: () => ({ title: source.title().value(), text: source.text().value() }),
  type: (name, text) => source[name]().value.set(text),
  errorOf: (name) =>
    source[name]()
      .errors()
      .find(({ kind }) => kind === 'server')?.message,
  isValid: () => source().valid(),
});

const FORMS = {
  'a reactive form': () => {
    const group = new FormGroup({ title: new FormControl(''), text: new FormControl('') });
    return ofControls(group, group);
  },
  'a template-driven form': async () => {
    const fixture = TestBed.createComponent(Template);
    await fixture.whenStable();
    const { form } = fixture.componentInstance;
    const type = (name, text) =>
      typeInto(fixture.nativeElement.querySelector(`[name=${name}]`), text);
    return { ...ofControls(signal(form).asReadonly(), form.form), type };
  },
  'Signal Forms': (injector) => ofFields(form(signal({ title: '', text: '' }), { injector })),
  'a compatForm': (injector) => {
    const title = new FormControl('');
    const fields = ofFields(compatForm(signal({ title, text: '' }), { injector }));
    return {
      ...fields,
      errorOf: (name) => (name === 'title' ? title.errors?.server : fields.errorOf(name)),
    };
  },
};

describe("the server's errors", () => {
  let clock, http, server, injector;

  beforeEach(() => {
    clock = new ManualClock();
    TestBed.configureTestingModule({
      providers: [provideHttpClient(), provideHttpClientTesting(), provideXQueueTesting({ clock })],
    });
    [http, server, injector] = [HttpClient, HttpTestingController, Injector].map((type) =>
      TestBed.inject(type),
    );
  });

  const pass = async (time = 0) => (TestBed.tick(), await clock.advance(time), TestBed.tick());
  const answer = async (body, status = 200) => {
    await pass();
    const request = server.expectOne('/n');
    request.flush(body, { status, statusText: 'Any' });
    await pass();
    return request.request.body;
  };
  const put = (value) => http.put('/n', value);

  for (const [kind, make] of Object.entries(FORMS)) {
    describe(`on ${kind}`, () => {
      let source, read, type, errorOf, isValid;
      beforeEach(async () => ({ source, read, type, errorOf, isValid } = await make(injector)));

      const submission = () => injectSubmission(put, { form: source, injector });

      it('show on their fields, and each clears on an edit of its own', async () => {
        const save = submission();
        save.submit(read());
        await answer({ title: ['a'], text: ['b'], base: ['c'] }, 422);
        expect([errorOf('title'), errorOf('text'), isValid()]).toEqual(['a', 'b', false]);
        expect(save.fieldErrors()).toEqual({ title: 'a', text: 'b', '': 'c' });
        type('title', 'Mended');
        expect([errorOf('title'), save.fieldErrors()]).toEqual([undefined, { text: 'b', '': 'c' }]);
        type('title', '');
        type('text', 'Mended');
        expect([isValid(), save.fieldErrors()]).toEqual([true, { '': 'c' }]);
      });

      it('go when a later value is saved, and are not shown for a field that has changed since', async () => {
        const save = submission();
        save.submit(read());
        type('text', 'Typed on');
        await answer({ title: ['a'], text: ['b'] }, 422);
        expect([errorOf('text'), save.fieldErrors()]).toEqual([undefined, { title: 'a' }]);
        save.submit(read());
        await answer({});
        expect([errorOf('title'), isValid(), save.fieldErrors()]).toEqual([undefined, true, {}]);
      });

      it('keep no autosave from sending the edit of another field', async () => {
        const save = submission();
        autosave(source, save, { injector });
        await pass();
        type('title', 'Late');
        await pass(500);
        await answer({ title: ['is after the text'] }, 422);
        type('text', 'Later');
        await pass(500);
        expect(errorOf('title')).toBe('is after the text');
        expect(await answer({})).toEqual({ title: 'Late', text: 'Later' });
        expect([errorOf('title'), save.status()]).toEqual([undefined, 'saved']);
      });

      it('show for a record, until an edit of any field mends them', async () => {
        const note = injectRecord(source, { url: '/n', injector });
        await answer({ title: 'Title', text: 'Text' });
        type('title', 'Late');
        await pass(500);
        await answer({ title: 'Title', text: 'Text' });
        await answer({ errors: { Title: ['a'] } }, 400);
        expect([note.status(), errorOf('title'), note.fieldErrors()]).toEqual([
          'refused',
          'a',
          { title: 'a' },
        ]);
        type('text', 'Later');
        await pass(500);
        expect([note.status(), errorOf('title')]).toEqual(['unsent', 'a']);
        await answer({ title: 'Title', text: 'Text' });
        expect(await answer(null)).toEqual({ title: 'Late', text: 'Later' });
        expect([note.status(), errorOf('title'), note.fieldErrors()]).toEqual([
          'saved',
          undefined,
          {},
        ]);
      });

      it('show when the outbox has the value refused, and the correction takes its place', async () => {
        const destination = TestBed.inject(XOutbox).destination((body) => ({
          method: 'POST',
          url: '/n',
          body,
        }));
        const save = injectSubmission(destination, { form: source, injector });
        save.submit(read());
        await answer({ title: ['a'] }, 422);
        expect([errorOf('title'), save.status(), save.error().status]).toEqual([
          'a',
          'failed',
          422,
        ]);
        save.submit({ ...read(), title: 'Corrected' });
        await answer({}, 201);
        expect([save.status(), TestBed.inject(XOutbox).entries()]).toEqual(['saved', []]);
      });
    });
  }

  it('outlast a form that is disabled while it is saved', async () => {
    const { source, read, errorOf } = FORMS['a reactive form']();
    source.disable();
    injectSubmission(put, { form: source, injector }).submit(read());
    await answer({ title: ['a'] }, 422);
    source.enable();
    expect(errorOf('title')).toBe('a');
  });

  it('are all on a lone control', async () => {
    const control = new FormControl('');
    injectSubmission(put, { form: control, injector }).submit('');
    await answer({ text: ['is blank'] }, 422);
    expect(control.errors).toEqual({ server: 'text: is blank' });
  });

  it("are not put on the next record's fields", async () => {
    const { source, type, errorOf } = FORMS['a reactive form']();
    const saving = autosave(source, injectSubmission(put, { form: source, injector }), {
      injector,
    });
    type('text', 'One');
    saving.load(() => source.setValue({ title: '', text: 'Two' }));
    await answer({ title: ['a'] }, 422);
    expect(errorOf('title')).toBeUndefined();
  });
});
