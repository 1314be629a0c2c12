import { FormControl } from '@angular/forms';
import { createApplication } from '@angular/platform-browser';
import { provideXQueue } from 'ngx-xqueue';
import { autosave, injectSubmission, withOwner } from 'ngx-xqueue/forms';
import { Subject, switchMap, take } from 'rxjs';
import { useSite } from './site.spec-helper';

const requestOf = (text) => ({ method: 'PUT', url: '/n', body: text, replaces: 'n' });

const ACTIONS = {
  HttpClient: (tab) => (text) => tab.http.put('/n', text),
  'a destination': (tab) => tab.outbox.destination(requestOf),
  'an action that calls send': (tab) => (text) => tab.outbox.send(requestOf(text)),
};

describe('an edit and its owner', () => {
  let site;
  useSite((made) => (site = made));
  const sent = () => site.requests.map(({ user, body }) => `${user}: ${body}`);

  for (const [way, actionOf] of Object.entries(ACTIONS)) {
    describe(`through ${way}`, () => {
      async function openEditor(options = {}) {
        const tab = await site.openTab({ outbox: way !== 'HttpClient' && {}, ...options });
        const text = new FormControl('');
        const editor = tab.create(() => {
          const save = injectSubmission(actionOf(tab), { mode: 'latest' });
          return { save, saving: autosave(text, save) };
        });
        return { tab, type: (value) => text.setValue(value), ...editor };
      }

      async function expectSent(...expected) {
        await site.until(() => site.requests.length >= expected.length);
        await site.pass(2000, 500);
        expect(sent()).toEqual(expected);
      }

      for (const next of [null, 'bob']) {
        it(`waits for its author, who gave way to ${next} within the debounce`, async () => {
          const { tab, type } = await openEditor();
          type('old');
          await site.pass(100);
          tab.signIn(next);
          await site.pass(1000);
          expect([sent(), tab.outbox ? tab.states() : []]).toEqual([[], []]);
          tab.signIn('ann');
          await expectSent('ann: old');
        });
      }

      it('is not retried as the next user, and holds up none of their edits', async () => {
        site.answerWith(503);
        const { tab, type } = await openEditor();
        type('hers');
        await site.until(() => site.requests.length, 10);
        tab.signIn('bob');
        type('his');
        await expectSent('ann: hers', 'bob: his');
        tab.signIn('ann');
        await expectSent('ann: hers', 'bob: his', 'ann: hers');
      });

      it('waits while the user is not known, and goes to whoever that turns out to be', async () => {
        const { tab, type } = await openEditor({ isLoadingUser: true });
        type('early');
        await site.pass(1000);
        expect(sent()).toEqual([]);
        tab.signIn('ann');
        await expectSent('ann: early');
      });

      it('waits once another tab has another user, until its own is back', async () => {
        site.answer = () => ({ status: 503 });
        const { tab, type } = await openEditor();
        const other = await site.openTab({ outbox: tab.outbox && {} });
        type('hers');
        await site.until(() => site.requests.length, 10);
        other.signIn('bob');
        site.requests.length = 0;
        site.answerWith();
        await site.pass(60_000, 10_000);
        expect(sent()).toEqual([]);
        if (tab.outbox) expect([tab.states(), other.states()]).toEqual([['unauthorized'], []]);
        other.signIn('ann');
        await expectSent('ann: hers');
      });

      it('does not leave an interceptor with the cookie of the next user', async () => {
        const gate = new Subject();
        const hold = (request, next) =>
          gate.pipe(
            take(1),
            switchMap(() => next(request)),
          );
        const { tab, type } = await openEditor({ interceptors: [hold] });
        type('hers');
        await site.until(() => gate.observed);
        tab.signIn('bob');
        await site.settle();
        gate.next();
        tab.signIn('ann');
        await site.until(() => gate.observed);
        gate.next();
        await expectSent('ann: hers');
      });

      if (way !== 'a destination') return;

      it('is kept for its author if the page closes just after a sign-out', async () => {
        const { tab, type } = await openEditor();
        type('first');
        await expectSent('ann: first');
        type('last');
        tab.signIn(null);
        tab.close();
        site.cookie = 'ann';
        await site.openTab({ outbox: {} });
        await expectSent('ann: first', 'ann: last');
      });

      it('is kept if the page closes before the user is known', async () => {
        const { tab, type } = await openEditor({ isLoadingUser: true });
        type('early');
        tab.close();
        await site.openTab({ outbox: {} });
        await expectSent('ann: early');
      });
    });
  }

  it('is not sent from storage while the user loads, whoever it belongs to', async () => {
    site.cookie = null;
    site.answerWith(401);
    const first = await site.openTab({ outbox: {} });
    await first.put('anonymous');
    await site.until(() => first.states()[0] === 'unauthorized');
    first.close();
    site.cookie = 'ann';
    const tab = await site.openTab({ outbox: {}, isLoadingUser: true });
    await site.pass(500);
    tab.signIn('ann');
    await site.pass(500);
    expect(sent()).toEqual(['null: anonymous']);
  });

  it('goes on when resume vouches for a tab that another has contradicted', async () => {
    const tab = await site.openTab({ outbox: {} });
    const other = await site.openTab({ outbox: {} });
    other.user.set('bob');
    await site.pass(100);
    await tab.put('hers');
    await site.pass(500);
    expect(sent()).toEqual([]);
    tab.outbox.resume();
    await site.until(() => site.requests.length);
    expect(sent()).toEqual(['ann: hers']);
  });

  it('is refused, with the reason, while the owner is no string', async () => {
    const tab = await site.openTab({ outbox: {} });
    const { save } = tab.create(() => ({ save: injectSubmission(() => fail('It was sent')) }));
    tab.user.set(7);
    expect((await save.submit('text')).error.message).toMatch(/owner\(\) must be a string/);
    await expectAsync(tab.put('text')).toBeRejectedWithError(TypeError, /owner\(\)/);
  });

  for (const [option, step] of Object.entries({ owner: /withOwner/, isDelivered: /classify/ })) {
    it(`refuses the option ${option} of withOutbox, and names what takes its place`, async () => {
      const opened = site.openTab({ outbox: { [option]: () => undefined } });
      await expectAsync(opened).toBeRejectedWithError(TypeError, step);
    });
  }

  it('needs one function for the owner', async () => {
    expect(() => withOwner('ann')).toThrowError(TypeError, /owner must be a function/);
    const providers = [
      provideXQueue(
        withOwner(() => 'ann'),
        withOwner(() => 'bob'),
      ),
    ];
    await expectAsync(createApplication({ providers })).toBeRejectedWithError(
      /given more than once/,
    );
  });
});
