import { effect, signal } from '@angular/core';
import { TestBed } from '@angular/core/testing';
import { watch } from '../../testing/harness.spec-helper';
import { setUpRecords, warnsOnUnload } from '../records.spec-helper';

describe('autosave.load', () => {
  let clock, server, openEditor;
  beforeEach(() => ({ clock, server, openEditor } = setUpRecords()));

  it('saves the edit within the debounce, and not the record that it loads', async () => {
    const { type, open, form } = openEditor();
    type('edited');
    open('B');
    expect(form.value.id).toBe('B');
    await clock.advance(10_000);
    expect([server.saved, warnsOnUnload()]).toEqual([['A:edited'], false]);
  });

  it('keeps the next record from replacing a waiting value, even with one lane for all', async () => {
    const { type, open, saving } = openEditor({ lane: undefined });
    type('1');
    saving.flush();
    type('2');
    open('B');
    type('3');
    saving.flush();
    await clock.advance(300);
    expect(server.saved).toEqual(['A:1', 'A:2', 'B:3']);
  });

  it('saves the last valid value of a form that has become invalid', async () => {
    const { type, open } = openEditor();
    type('valid');
    type('');
    await clock.advance(1000);
    expect(server.tried).toEqual([]);
    open('B');
    expect(server.tried).toEqual(['A:valid']);
  });

  it('waits for a pending validator, and then loads in the order of the calls', async () => {
    const asyncValidators = () => clock.sleep(200).then(() => null);
    const { type, open, form } = openEditor({}, {}, { asyncValidators });
    type('edited');
    const loads = [watch(open('B')), watch(open('C'))];
    await clock.advance(199);
    expect([form.value.id, server.tried]).toEqual(['A', []]);
    await clock.advance(1);
    expect([form.value.id, server.tried, loads[1].state]).toEqual(['C', ['A:edited'], 'resolved']);
  });

  it('leaves the verdict to the server if a validator never answers', async () => {
    const asyncValidators = () => new Promise(() => {});
    const { type, open, form, saving } = openEditor({}, {}, { asyncValidators });
    type('edited');
    const flushed = saving.flush();
    await clock.advance(10_000);
    expect([await flushed, server.tried]).toEqual([undefined, []]);
    open('B');
    await clock.advance(10_000);
    expect([form.value.id, server.tried]).toEqual(['B', ['A:edited']]);
  });

  it('saves what is typed while an asynchronous function fetches the record', async () => {
    const { type, saving, form } = openEditor();
    saving.load(async () => {
      await clock.sleep(300);
      form.reset({ id: 'B', text: 'fetched' });
    });
    await clock.advance(290);
    type('late');
    await clock.advance(10_000);
    expect([server.saved, form.value.text]).toEqual([['A:late'], 'fetched']);
  });

  it('rejects with what the function throws, and goes on saving', async () => {
    const { type, saving } = openEditor();
    type('1');
    await expectAsync(saving.load(() => JSON.parse('{'))).toBeRejectedWithError(SyntaxError);
    type('2');
    await clock.advance(1000);
    expect(server.saved).toEqual(['A:1', 'A:2']);
    expect(() => saving.load({ id: 'B' })).toThrowError(TypeError, /must be a function/);
  });

  it('can be called from an effect, which then depends on nothing more', async () => {
    const { type, open, owner } = openEditor();
    const id = signal('A');
    const load = jasmine.createSpy().and.callFake(open);
    effect(() => load(id()), { injector: owner });
    TestBed.tick();
    type('edited');
    id.set('B');
    TestBed.tick();
    await clock.advance(1000);
    TestBed.tick();
    expect([server.saved, load.calls.count()]).toEqual([['A:edited'], 2]);
  });
});

describe('autosave during steady typing', () => {
  for (const [options, times] of [
    [{}, [10_000, 20_000]],
    [{ debounce: 400 }, [8000, 16_000]],
    [{ maxWait: 9000 }, [9000, 18_000]],
    [{ maxWait: Infinity }, []],
  ]) {
    it(`saves on the way with [${Object.entries(options)}]`, async () => {
      const { clock, server, openEditor } = setUpRecords();
      const { type } = openEditor({}, options);
      const savedAt = [];
      server.failure = () => void savedAt.push(clock.now());
      while (clock.now() < 21_000) {
        type(`${clock.now()}`);
        await clock.advance(250);
      }
      expect(savedAt).toEqual(times);
    });
  }

  it('warns of a misspelled option, its own or that of the submission', () => {
    const warn = spyOn(console, 'warn');
    setUpRecords().openEditor({ onErrors: 'halt' }, { maxwait: 1000 });
    expect(warn.calls.allArgs().flat()).toEqual([
      jasmine.stringContaining('Did you mean "onError"?'),
      jasmine.stringContaining('Did you mean "maxWait"?'),
    ]);
  });

  it('refuses a bad maxWait', () => {
    expect(() => setUpRecords().openEditor({}, { maxWait: -1 })).toThrowError(TypeError, /maxWait/);
  });
});
