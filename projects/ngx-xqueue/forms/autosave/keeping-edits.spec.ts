import { linkedSignal, resource, signal } from '@angular/core';
import { FormArray, FormControl, FormGroup } from '@angular/forms';
import { form, validateAsync } from '@angular/forms/signals';
import { compatForm } from '@angular/forms/signals/compat';
import { TimeoutError } from 'ngx-xqueue';
import { autosave, injectSubmission } from 'ngx-xqueue/forms';
import { catchError, EMPTY } from 'rxjs';
import { watch } from '../../testing/harness.spec-helper';
import { HANGS, useSite } from '../site.spec-helper';

const SILENTLY = { emitEvent: false };

describe('autosave over HTTP', () => {
  let site, tab;
  useSite((made) => (site = made));
  beforeEach(async () => (tab = await site.openTab()));

  const put = (value) => tab.http.put('/n', value);
  const methods = () => site.requests.map(({ method }) => method);
  const edit = (makeSource, options = {}) =>
    tab.create(() => {
      const source = makeSource();
      const save = injectSubmission(put, { mode: 'latest', ...options });
      return { source, save, saving: autosave(source, save) };
    });
  const editText = (...rest) => edit(() => new FormControl(''), ...rest);
  const groupOf = (fields) =>
    new FormGroup(
      Object.fromEntries(Object.entries(fields).map(([k, v]) => [k, new FormControl(v)])),
    );

  describe('after a change without an event', () => {
    it('sends nothing for that alone', async () => {
      edit(() => groupOf({ done: false })).source.patchValue({ done: true }, SILENTLY);
      await site.pass(1000);
      expect(site.bodies).toEqual([]);
    });

    it('saves an edit that brings back the value from before', async () => {
      const { source } = edit(() => groupOf({ done: false }));
      source.patchValue({ done: true }, SILENTLY);
      source.controls.done.setValue(false);
      await site.pass(1000);
      expect(site.bodies).toEqual([{ done: false }]);
    });

    for (const [moment, act] of Object.entries({
      'after the debounce': () => site.pass(1000),
      'on flush': ({ saving }) => saving.flush() && site.pass(100),
      'on destroy': ({ destroy }) => destroy(),
      'as the page is hidden': () => tab.setHidden(true),
    })) {
      it(`sends it with the edit that waits, ${moment}`, async () => {
        const editor = edit(() => groupOf({ text: '', version: 1 }));
        editor.source.patchValue({ text: 'a' });
        editor.source.patchValue({ version: 2 }, SILENTLY);
        await act(editor);
        expect(site.bodies).toEqual([{ text: 'a', version: 2 }]);
      });
    }

    it('saves the removal of a row that it added', async () => {
      const { source } = edit(() => new FormArray([new FormControl('a')]));
      source.push(new FormControl('b'), SILENTLY);
      source.removeAt(1);
      await site.pass(1000);
      expect(site.bodies).toEqual([['a']]);
    });
  });

  describe('retries a failure', () => {
    it("after its component has gone, whatever another form's submission saves", async () => {
      site.answerWith(503);
      const { source, destroy } = edit(() => signal(''));
      source.set('note');
      destroy();
      await site.pass(150);
      const search = (text) => tab.http.post('/search', text);
      tab.create(() => ({ save: injectSubmission(search) })).save.submit('query');
      await site.pass(4000);
      expect(site.bodies).toEqual(['note', 'query', 'note']);
    });

    for (const name of ['x-should-retry', 'Stripe-Should-Retry']) {
      it(`unless ${name} is false`, async () => {
        site.answerWith({ status: 503, headers: { [name]: 'false' } });
        const { source, save } = editText();
        source.setValue('a');
        await site.pass(60_000);
        expect([site.bodies, save.status(), tab.warnsOnUnload()]).toEqual([['a'], 'failed', true]);
      });
    }
  });

  describe('with a save that hangs', () => {
    beforeEach(() => site.answerWith(HANGS));

    it('gives it up after two minutes for a newer value', async () => {
      const { source, save } = editText();
      source.setValue('first');
      await site.pass(1000);
      source.setValue('last');
      await site.pass(119_000);
      expect(site.bodies).toEqual(['first']);
      await site.pass(1000);
      expect([site.bodies, save.status()]).toEqual([['first', 'last'], 'saved']);
      expect(site.requests[0].isAborted).toBe(true);
    });

    it('lets it run while no newer value waits', async () => {
      const { source, save } = editText();
      source.setValue('first');
      await site.pass(3_600_000);
      expect([site.bodies, save.status()]).toEqual([['first'], 'saving']);
    });

    it('sends it again after the timeout', async () => {
      const { source, save } = editText({ timeout: 5000 });
      source.setValue('first');
      await site.pass(5500);
      expect(save.error()).toBeInstanceOf(TimeoutError);
      await site.pass(2000);
      expect([site.bodies, save.status()]).toEqual([['first', 'first'], 'saved']);
    });

    it("aborts an action's signal at the timeout, and goes on with the lane", async () => {
      const signals = [];
      const action = (value, { signal }) => {
        signals.push(signal);
        return value || new Promise((_, reject) => (signal.onabort = reject));
      };
      const { save } = tab.create(() => ({ save: injectSubmission(action, { timeout: 100 }) }));
      const outcomes = ['', 'next'].map((value) => watch(save.submit(value)));
      await site.pass(150);
      expect(outcomes.map(({ value }) => value.status)).toEqual(['failed', 'saved']);
      expect(signals.map(({ aborted }) => aborted)).toEqual([true, false]);
      expect(() => editText({ timeout: 0 })).toThrowError(TypeError, /timeout must be/);
    });
  });

  describe('brings no deleted record back', () => {
    let source, saving, remove;

    beforeEach(() => {
      ({ source, saving } = editText({ lane: 'n' }));
      ({ remove } = tab.create(() => ({
        remove: injectSubmission(() => tab.http.delete('/n'), { lane: 'n' }),
      })));
      source.setValue('first');
    });

    it('by an edit within the debounce', async () => {
      saving.markSaved();
      remove.submit();
      await site.pass(5000);
      expect([methods(), tab.warnsOnUnload()]).toEqual([['DELETE'], false]);
    });

    it('by a failed edit, which no longer counts as unsaved', async () => {
      site.answerWith(422);
      await site.pass(600);
      saving.markSaved();
      remove.submit();
      await site.pass(5000);
      expect([methods(), tab.warnsOnUnload()]).toEqual([['PUT', 'DELETE'], false]);
    });

    it('by a retry, even without markSaved', async () => {
      spyOn(console, 'warn');
      site.answerWith(503, 503);
      await site.pass(550);
      remove.submit();
      await site.pass(60_000);
      expect(methods()).toEqual(['PUT', 'PUT', 'DELETE']);
    });

    for (const status of [200, 503]) {
      it(`by an edit that waits behind a save that gets ${status}`, async () => {
        site.answerWith({ status, time: 1200 });
        await site.pass(500);
        source.setValue('second');
        await site.pass(600);
        saving.markSaved();
        remove.submit();
        await site.pass(60_000);
        expect([methods(), tab.warnsOnUnload()]).toEqual([['PUT', 'DELETE'], false]);
      });
    }
  });

  describe('with Signal Forms', () => {
    it('saves the edit of a model that is derived anew, and not the untouched one', async () => {
      const id = signal('a');
      const model = linkedSignal(() => ({ id: id(), text: '' }));
      const { source } = edit(() => form(model), { lane: (note) => note.id });
      source.text().value.set('edit');
      await site.pass(100);
      id.set('b');
      await site.pass(2000);
      expect(site.bodies).toEqual([{ id: 'a', text: 'edit' }]);
    });

    it('waits in load for the validator of a nested field', async () => {
      const model = signal({ address: { city: '' } });
      const { source, saving } = edit(() =>
        form(model, (path) =>
          validateAsync(path.address.city, {
            params: ({ value }) => value(),
            factory: (params) => resource({ params, loader: () => site.clock.sleep(300) }),
            onSuccess: () => undefined,
            onError: () => undefined,
          }),
        ),
      );
      source.address.city().value.set('Porto');
      await site.pass(100);
      saving.load(() => model.set({ address: { city: 'Faro' } }));
      await site.pass(2000);
      expect([site.bodies, model().address.city]).toEqual([
        [{ address: { city: 'Porto' } }],
        'Faro',
      ]);
    });

    it('saves the values of the controls in a compatForm', async () => {
      const last = new FormControl('');
      const { source } = edit(() => compatForm(signal({ first: '', last })));
      last.setValue('Lee');
      await site.pass(1000);
      source.first().value.set('Ann');
      await site.pass(1000);
      expect(site.bodies).toEqual([
        { first: '', last: 'Lee' },
        { first: 'Ann', last: 'Lee' },
      ]);
    });
  });

  it('keeps the order of an action that also calls the outbox, as the page is hidden', async () => {
    tab = await site.openTab({ outbox: {} });
    site.answer = ({ url }) => ({ time: url === '/n' ? 800 : 10 });
    const action = (value) => (tab.put('audit', { url: '/audit' }), put(value));
    const { save } = tab.create(() => ({ save: injectSubmission(action) }));
    const saved = () => site.bodies.filter((body) => body !== 'audit');
    save.submit(1);
    save.submit(2);
    await site.pass(100);
    tab.setHidden(true);
    await site.pass(600);
    expect(saved()).toEqual([1]);
    await site.pass(200);
    expect(saved()).toEqual([1, 2]);
  });

  it('fails an action that swallows its error, but not EMPTY itself', async () => {
    site.answerWith(500, 500);
    const actions = {
      nothing: () => EMPTY,
      body: () => put('text').pipe(catchError(() => EMPTY)),
      events: () => tab.http.put('/n', 'text', { observe: 'events' }).pipe(catchError(() => EMPTY)),
    };
    const { save } = tab.create(() => ({ save: injectSubmission((name) => actions[name]()) }));
    const outcomes = Object.keys(actions).map((name) => watch(save.submit(name)));
    await site.pass(100);
    expect(outcomes.map(({ value }) => value.status)).toEqual(['saved', 'failed', 'failed']);
    expect(save.error().message).toMatch(/ended with no result/);
  });
});
