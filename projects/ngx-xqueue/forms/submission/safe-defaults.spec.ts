import { runInInjectionContext, signal } from '@angular/core';
import { FormControl } from '@angular/forms';
import { createApplication } from '@angular/platform-browser';
import { provideHttpClient } from '@angular/common/http';
import { autosave, injectSubmission, provideXQueue, withOutbox } from 'ngx-xqueue/forms';
import { Subject } from 'rxjs';
import { watch } from '../../testing/harness.spec-helper';
import { useSite } from '../site.spec-helper';

describe('with nothing configured,', () => {
  let site, tab;
  useSite((made) => (site = made));
  beforeEach(async () => (tab = await site.openTab({ warns: false })));

  const poster = (options = {}) =>
    tab.create(() => ({ save: injectSubmission((body) => tab.http.post('/rows', body), options) }))
      .save;
  const editor = (url, options = {}) =>
    tab.create(() => {
      const text = new FormControl('');
      const save = injectSubmission((body) => tab.http.put(url, body), options);
      return { text, save, saving: autosave(text, save) };
    });

  describe('a double click', () => {
    for (const [moment, time] of Object.entries({ 'in flight': 1000, 'once it is saved': 10 })) {
      it(`makes one request, and has its outcome, ${moment}`, async () => {
        site.answerWith({ time, body: 'row' });
        const save = poster();
        const first = watch(save.submit({ tags: ['a'] }));
        await site.pass(500);
        const second = watch(save.submit({ tags: ['a'] }));
        await site.pass(2000);
        expect([site.bodies.length, first.value.result, second.value]).toEqual([
          1,
          'row',
          first.value,
        ]);
      });
    }

    it('shares a failure too, since that may have been applied', async () => {
      site.answerWith(0);
      const save = poster();
      save.submit('a');
      await site.pass(100);
      expect([(await save.submit('a')).status, site.bodies]).toEqual(['failed', ['a']]);
    });

    it('is no later click, other value, other file or other user', async () => {
      const save = poster();
      const file = () => new File(['x'], 'a.txt', { lastModified: 1 });
      for (const value of ['a', 'b', 'a', file(), file(), 'c']) save.submit(value);
      await site.pass(501);
      save.submit('c');
      await site.pass(100);
      tab.signIn('bob');
      save.submit('c');
      await site.pass(100);
      expect(site.bodies.length).toBe(8);
    });

    it('is none if another submission has come between, or with dedupe: false', async () => {
      const [add, remove] = [poster({ lane: 'row' }), poster({ lane: 'row' })];
      const counter = poster({ dedupe: false });
      for (const save of [add, remove, add, counter, counter]) save.submit(1);
      await site.pass(100);
      expect(site.bodies.length).toBe(5);
    });
  });

  describe('the page asks before it closes', () => {
    it('while a value runs or waits, and not once it has ended', async () => {
      site.answerWith(200, 422);
      const save = poster();
      const asks = [tab.warnsOnUnload()];
      save.submit(1);
      save.submit(2);
      asks.push(tab.warnsOnUnload());
      await site.pass(100);
      expect([...asks, tab.warnsOnUnload(), save.status()]).toEqual([false, true, false, 'failed']);
    });

    it('for an edit within the debounce, and for one that will be tried again', async () => {
      site.answerWith(503);
      editor('/n').text.setValue('a');
      const asks = [tab.warnsOnUnload()];
      await site.pass(100);
      asks.push(tab.warnsOnUnload());
      await site.pass(2000);
      expect([...asks, tab.warnsOnUnload()]).toEqual([true, true, false]);
    });

    it('for no refused edit, which withUnloadWarning adds', async () => {
      site.answer = () => ({ status: 422 });
      editor('/n').text.setValue('a');
      await site.pass(1000);
      expect(tab.warnsOnUnload()).toBe(false);
    });

    it("for no former owner's value, none that has its answer, and none with guard: false", async () => {
      site.answerWith(503);
      editor('/n').text.setValue('hers');
      await site.pass(600);
      tab.signIn('bob');
      poster({ guard: false }).submit(1);
      const answer = new Subject();
      tab.create(() => ({ save: injectSubmission(() => answer) })).save.submit(1);
      const asks = [tab.warnsOnUnload()];
      answer.next('paid');
      expect([...asks, tab.warnsOnUnload()]).toEqual([true, false]);
    });

    it('for no value that the outbox can rescue, but for one with a file', async () => {
      tab = await site.openTab({ outbox: {}, warns: false });
      const destination = tab.outbox.destination((body) => ({ method: 'PUT', url: '/n', body }));
      const { save } = tab.create(() => ({ save: injectSubmission(destination) }));
      save.submit(1);
      save.submit(2);
      const asks = [tab.warnsOnUnload()];
      save.submit(new Blob(['x']));
      asks.push(tab.warnsOnUnload());
      await site.until(() => !save.isBusy());
      expect([...asks, tab.warnsOnUnload()]).toEqual([false, true, false]);
    });
  });

  describe('an edit that has failed in an editor that is gone', () => {
    for (const [name, url] of Object.entries({ 'another record': '/b', 'the same': '/a' })) {
      for (const outage of [0, 20_000]) {
        it(`arrives, and is older than the next editor's for ${name}, after ${outage} ms`, async () => {
          const stored = {};
          site.answer = ({ url, body }) => {
            if (body === 'old' && site.clock.now() <= outage) return { status: 503 };
            stored[url] = body;
            return {};
          };
          const first = editor('/a');
          first.text.setValue('old');
          first.destroy();
          await site.pass(100);
          const second = editor(url);
          second.text.setValue('new');
          await site.pass(700);
          expect(stored[url]).toBe('new');
          await site.clock.advance(100_000);
          expect([stored, second.save.status()]).toEqual([{ '/a': 'old', [url]: 'new' }, 'saved']);
          expect([tab.warnsOnUnload(), site.clock.timerCount]).toEqual([false, 0]);
        });
      }
    }
  });

  it("loses no record's edit in one lane, although the next record's is saved first", async () => {
    const stored = {};
    site.answer = ({ body: { id, text } }) =>
      id === 'A' && site.clock.now() < 9000 ? { status: 503 } : void (stored[id] = text);
    const note = signal({ id: 'A', text: '' });
    const { saving } = tab.create(() => ({
      saving: autosave(
        note,
        injectSubmission((body) => tab.http.put('/n', body)),
      ),
    }));
    note.set({ id: 'A', text: 'a' });
    saving.load(() => note.set({ id: 'B', text: '' }));
    note.set({ id: 'B', text: 'b' });
    await site.pass(60_000);
    expect(stored).toEqual({ A: 'a', B: 'b' });
  });

  it('keeps the order of a plain action whose listener calls the outbox, as the page closes', async () => {
    tab = await site.openTab({ outbox: {}, warns: false });
    const action = (body) => (tab.put('audit', { url: '/audit' }), tab.http.put('/n', body));
    const { save } = tab.create(() => ({ save: injectSubmission(action) }));
    site.answer = ({ body }) => ({ time: body === 1 ? 300 : 10 });
    for (const value of [1, 2, 3]) save.submit(value);
    tab.warnsOnUnload();
    const sent = () => site.bodies.filter((body) => body !== 'audit');
    expect(sent()).toEqual([1]);
    await site.pass(500);
    expect(sent()).toEqual([1, 2, 3]);
  });

  it('what is kept for later needs withOwner, and names both remedies', async () => {
    const remedies = /withOwner\(\(\) => signedInUserId\(\)\), or withOwner\(\(\) => null\)/;
    const withoutOwner = { providers: [provideHttpClient(), provideXQueue(withOutbox())] };
    spyOn(console, 'error');
    await expectAsync(createApplication(withoutOwner)).toBeRejectedWithError(remedies);
    const app = await createApplication({ providers: [] });
    const save = runInInjectionContext(app.injector, () => injectSubmission((value) => value));
    expect(() => autosave(signal(''), save, { injector: app.injector })).toThrowError(remedies);
    expect((await save.submit(1)).status).toBe('saved');
    app.destroy();
  });
});
