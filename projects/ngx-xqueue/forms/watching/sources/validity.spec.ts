import { Component, resource, signal } from '@angular/core';
import { TestBed } from '@angular/core/testing';
import { FormControl, FormGroup, ReactiveFormsModule } from '@angular/forms';
import {
  debounce,
  disabled,
  form,
  FormField,
  required,
  validateAsync,
} from '@angular/forms/signals';
import { autosave, injectSubmission, unsavedWorkGuard } from 'ngx-xqueue/forms';
import { PAGE_EXITS, setUpRecords, typeInto, warnsOnUnload } from '../../records.spec-helper';

let clock, server, action, openEditor;

const setUp = () => ({ clock, server, action, openEditor } = setUpRecords());
const validate = (text) => clock.sleep(200).then(() => (text === 'taken' ? { taken: true } : null));

function render(type) {
  const fixture = TestBed.createComponent(type);
  fixture.autoDetectChanges();
  const input = fixture.nativeElement.querySelector('input');
  return { fixture, editor: fixture.componentInstance, input };
}

describe('autosave with a pending validator', () => {
  beforeEach(setUp);

  @Component({ template: '' })
  class SignalEditor {
    form = form(signal({ id: 'A', text: 'start' }), (path) =>
      validateAsync(path.text, {
        params: ({ value }) => value(),
        factory: (params) => resource({ params, loader: ({ params }) => validate(params) }),
        onSuccess: (errors) => (errors ? { kind: 'taken' } : undefined),
        onError: () => undefined,
      }),
    );
    saving = autosave(this.form, injectSubmission(action));
  }

  const asyncValidators = ({ value }) => validate(value);

  for (const [text, expected] of [
    ['free', ['A:free']],
    ['taken', []],
  ]) {
    it(`waits for the verdict on "${text}" after a reactive form's component is gone`, async () => {
      const { type, owner } = openEditor({}, {}, { asyncValidators });
      type(text);
      owner.destroy();
      expect(warnsOnUnload()).toBe(true);
      await clock.advance(199);
      expect(server.tried).toEqual([]);
      await clock.advance(101);
      expect([server.saved, warnsOnUnload(), clock.timerCount]).toEqual([expected, false, 0]);
    });

    it(`waits for the verdict on "${text}" after a Signal Form's component is gone`, async () => {
      const { fixture, editor } = render(SignalEditor);
      editor.form.text().value.set(text);
      TestBed.tick();
      fixture.destroy();
      await clock.advance(400);
      expect([server.saved, clock.timerCount]).toEqual([expected, 0]);
    });
  }

  it('sends the value of a Signal Form whose validator ended with its component', async () => {
    const { fixture, editor } = render(SignalEditor);
    editor.form.text().value.set('free');
    fixture.destroy();
    await clock.advance(10_100);
    expect(server.saved).toEqual(['A:free']);
  });

  it("keeps its place ahead of what the record's next editor saves meanwhile", async () => {
    const { type, owner } = openEditor({}, {}, { asyncValidators });
    type('old');
    owner.destroy();
    const next = openEditor();
    next.type('new');
    next.saving.flush();
    await clock.advance(1000);
    expect([server.saved, warnsOnUnload()]).toEqual([['A:old', 'A:new'], false]);
  });

  it('has flush and the guard wait for it', async () => {
    const { type, saving } = openEditor({}, {}, { asyncValidators });
    type('free');
    const flushed = saving.flush();
    const guard = unsavedWorkGuard({ confirm: () => false });
    const mayLeave = TestBed.runInInjectionContext(() => guard(null));
    await clock.advance(300);
    expect([(await flushed).status, await mayLeave]).toEqual(['saved', true]);
  });
});

describe('autosave of a disabled form', () => {
  beforeEach(setUp);

  for (const emitEvent of [true, false]) {
    it(`does not save a value that was invalid, with emitEvent: ${emitEvent}`, async () => {
      const { type, form, owner } = openEditor();
      type('');
      form.disable({ emitEvent });
      await clock.advance(1000);
      expect(warnsOnUnload()).toBe(true);
      owner.destroy();
      expect(server.tried).toEqual([]);
    });
  }

  it('saves a valid edit, and checks what code puts in', async () => {
    const { type, form } = openEditor();
    type('typed');
    form.disable();
    for (const text of ['', 'by code']) {
      await clock.advance(1000);
      type(text);
    }
    await clock.advance(1000);
    expect(server.saved).toEqual(['A:typed', 'A:by code']);
  });

  it('does not save a value of a Signal Form that was invalid', async () => {
    @Component({ template: '' })
    class Editor {
      isLocked = signal(false);
      form = form(signal({ id: 'A', text: 'start' }), (path) => {
        required(path.text);
        disabled(path, () => this.isLocked());
      });
      saving = autosave(this.form, injectSubmission(action));
    }
    const { editor } = render(Editor);
    editor.form.text().value.set('');
    TestBed.tick();
    editor.isLocked.set(true);
    TestBed.tick();
    await clock.advance(1000);
    expect([editor.form().valid(), server.tried]).toEqual([true, []]);
  });
});

describe('text that a control has not committed', () => {
  beforeEach(setUp);

  let updateOn;

  @Component({
    template: '<input [formControl]="form.controls.text" />',
    imports: [ReactiveFormsModule],
  })
  class Reactive {
    form = new FormGroup({ id: new FormControl('A'), text: new FormControl('') }, { updateOn });
    saving = autosave(this.form, injectSubmission(action));
    open = () => this.form.reset({ id: 'B', text: '' });
  }

  @Component({ template: '<input [formField]="form.text" />', imports: [FormField] })
  class Debounced {
    form = form(signal({ id: 'A', text: '' }), (path) =>
      debounce(path.text, () => new Promise(() => {})),
    );
    saving = autosave(this.form, injectSubmission(action));
    open = () => this.form().value.set({ id: 'B', text: '' });
  }

  for (const [name, type] of [
    ["updateOn: 'blur'", Reactive],
    ["Signal Forms' debounce", Debounced],
  ]) {
    describe(`because of ${name}`, () => {
      let fixture, editor, input;

      beforeEach(async () => {
        updateOn = 'blur';
        ({ fixture, editor, input } = render(type));
        typeInto(input, 'typed');
        await clock.advance(1000);
        expect(server.tried).toEqual([]);
      });

      it('gives a warning as the page closes, and is submitted', () => {
        expect([warnsOnUnload(), server.tried]).toEqual([true, ['A:typed']]);
      });

      it('makes the guard ask', async () => {
        const guard = unsavedWorkGuard({ confirm: () => false });
        expect(await TestBed.runInInjectionContext(() => guard(editor))).toBe(false);
      });

      it('is saved once when the page is hidden and the control is left', async () => {
        PAGE_EXITS.visibilitychange();
        input.dispatchEvent(new Event('blur'));
        TestBed.tick();
        await clock.advance(1000);
        expect([server.saved, input.value, warnsOnUnload()]).toEqual([['A:typed'], 'typed', false]);
      });

      it('is saved under its own record by load', async () => {
        editor.saving.load(editor.open);
        TestBed.tick();
        await clock.advance(1000);
        expect([server.saved, warnsOnUnload()]).toEqual([['A:typed'], false]);
      });

      it('is saved, or still counts as unsaved, after its component is gone', async () => {
        fixture.destroy();
        await clock.advance(1000);
        expect([server.saved, warnsOnUnload()]).toEqual(
          type === Debounced ? [['A:typed'], false] : [[], true],
        );
      });
    });
  }

  it("gives a warning because of updateOn: 'submit', and is never submitted", () => {
    updateOn = 'submit';
    typeInto(render(Reactive).input, 'typed');
    expect([warnsOnUnload(), server.tried]).toEqual([true, []]);
  });
});
