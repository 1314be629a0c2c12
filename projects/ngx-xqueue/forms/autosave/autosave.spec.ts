import { Component, input, signal } from '@angular/core';
import { TestBed } from '@angular/core/testing';
import { FormControl, FormGroup, Validators } from '@angular/forms';
import { form, required, submit } from '@angular/forms/signals';
import { autosave, injectSubmission } from 'ngx-xqueue/forms';
import { setUpForms } from '../forms.spec-helper';

const SOURCES = {
  'a reactive form': () => {
    const source = new FormGroup({ text: new FormControl('start', Validators.required) });
    return { source, type: (text) => source.setValue({ text }) };
  },
  'a signal': () => {
    const source = signal({ text: 'start' });
    return { source, type: (text) => source.set({ text }), isValid: ({ text }) => !!text };
  },
  'Signal Forms': () => {
    const source = form(signal({ text: 'start' }), (path) => required(path.text));
    return { source, type: (text) => source.text().value.set(text) };
  },
};

describe('autosave', () => {
  let clock, server, action, create;
  beforeEach(() => ({ clock, server, action, create } = setUpForms()));

  async function pass(milliseconds) {
    TestBed.tick();
    await clock.advance(milliseconds);
  }

  for (const [name, make] of Object.entries(SOURCES)) {
    describe(`of ${name}`, () => {
      let type, fixture, handle;
      const texts = () => server.seen.map(({ text }) => text);

      beforeEach(() => {
        @Component({ template: '' })
        class Editor {
          constructor() {
            const { source, isValid, ...rest } = make();
            type = rest.type;
            handle = autosave(source, injectSubmission(action), { debounce: 300, isValid });
          }
        }
        fixture = TestBed.createComponent(Editor);
        fixture.autoDetectChanges();
      });

      it('saves after a pause in the typing', async () => {
        type('a');
        await pass(299);
        type('ab');
        await pass(299);
        expect(texts()).toEqual([]);
        await pass(1);
        expect(texts()).toEqual(['ab']);
      });

      it('skips values that are invalid or unchanged, but saves a return to an older one', async () => {
        for (const text of ['start', '', 'a', 'a', 'start']) {
          type(text);
          await pass(1000);
        }
        expect(texts()).toEqual(['a', 'start']);
      });

      it('saves the last value when the user leaves within the debounce', async () => {
        type('last');
        fixture.destroy();
        await pass(1000);
        expect(texts()).toEqual(['last']);
      });

      it('saves when the page is hidden', () => {
        type('hidden');
        spyOnProperty(document, 'hidden').and.returnValue(true);
        document.dispatchEvent(new Event('visibilitychange'));
        expect(texts()).toEqual(['hidden']);
      });

      it('does not save what was marked as saved', async () => {
        type('loaded');
        handle.markSaved();
        await pass(1000);
        expect([await handle.flush(), texts()]).toEqual([undefined, []]);
      });
    });
  }

  it('sends a value again after it failed', async () => {
    const { save, owner } = create();
    const text = signal('');
    autosave(text, save, { injector: owner });
    text.set('bad');
    await pass(1000);
    owner.destroy();
    expect(server.seen).toEqual(['bad', 'bad']);
  });

  it('refuses a submission that drops values', () => {
    const { save, owner } = create({ mode: 'drop' });
    expect(() => autosave(signal(''), save, { injector: owner })).toThrowError(TypeError, /mode/);
    const wrapped = () => autosave(signal(''), { ...save }, { injector: owner });
    expect(wrapped).toThrowError(TypeError, /what injectSubmission has returned/);
  });

  it('saves the last value on leaving, even if the one before it halts', async () => {
    const { save, owner } = create({ mode: 'latest', onError: 'halt' });
    const text = signal('');
    autosave(text, save, { injector: owner });
    text.set('bad');
    await pass(550);
    text.set('last');
    owner.destroy();
    await pass(200);
    expect(server.seen).toEqual(['bad', 'last']);
  });

  it('sees no change in untouched bytes and files, and sees one in an object with private fields', async () => {
    class Money {
      currency = 'EUR';
      #cents;
      constructor(cents) {
        this.#cents = cents;
      }
      get cents() {
        return this.#cents;
      }
    }
    const { save, owner } = create();
    const transfer = new DataTransfer();
    transfer.items.add(new File(['x'], 'a.txt'));
    const value = signal({ bytes: new ArrayBuffer(4), files: transfer.files, price: new Money(1) });
    autosave(value, save, { injector: owner });
    await pass(1000);
    value.update((old) => ({ ...old, price: new Money(2) }));
    await pass(1000);
    expect(server.seen.map(({ price }) => price.cents)).toEqual([2]);
  });

  it('waits for an asynchronous validator', async () => {
    const { save, owner } = create();
    const control = new FormControl('', {
      asyncValidators: () => clock.sleep(2000).then(() => null),
    });
    autosave(control, save, { injector: owner });
    control.setValue('a');
    await pass(1999);
    expect(server.seen).toEqual([]);
    await pass(501);
    expect(server.seen).toEqual(['a']);
  });

  it('takes the first value of a required input as saved', async () => {
    @Component({ template: '' })
    class Note {
      text = input.required();
      saving = autosave(this.text, injectSubmission(action));
    }
    const fixture = TestBed.createComponent(Note);
    for (const text of ['first', 'second']) {
      fixture.componentRef.setInput('text', text);
      fixture.detectChanges();
      await pass(1000);
    }
    expect(server.seen).toEqual(['second']);
  });

  it("shares its submission with Signal Forms' own submit", async () => {
    const { save } = create();
    const { source } = TestBed.runInInjectionContext(SOURCES['Signal Forms']);
    const submitted = submit(source, async (field) => void (await save.submit(field().value())));
    await pass(100);
    expect([await submitted, server.seen]).toEqual([true, [{ text: 'start' }]]);
  });
});
