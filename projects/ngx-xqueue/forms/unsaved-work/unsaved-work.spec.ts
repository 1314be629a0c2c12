import { Component, signal } from '@angular/core';
import { TestBed } from '@angular/core/testing';
import { provideLocationMocks } from '@angular/common/testing';
import { provideRouter, Router } from '@angular/router';
import { RouterTestingHarness } from '@angular/router/testing';
import { provideXQueue } from 'ngx-xqueue';
import { autosave, injectSubmission, unsavedWorkGuard, withUnloadWarning } from 'ngx-xqueue/forms';
import { watch } from '../../testing/harness.spec-helper';
import { setUpForms } from '../forms.spec-helper';

describe('the guards of unsaved work', () => {
  let clock, server, action, create, text, confirm;

  @Component({ selector: 'x-editor', template: '' })
  class Editor {
    saving = autosave(text, injectSubmission(action), { isValid: (value) => value !== 'invalid' });
  }

  @Component({ template: '<x-editor />', imports: [Editor] })
  class Page {}

  beforeEach(async () => {
    text = signal('');
    confirm = spyOn(window, 'confirm').and.returnValue(false);
    const routes = [
      { path: 'edit', component: Page, canDeactivate: [unsavedWorkGuard({ maxWait: 150 })] },
      { path: 'away', children: [] },
    ];
    ({ clock, server, action, create } = setUpForms(
      provideRouter(routes),
      provideLocationMocks(),
      provideXQueue(withUnloadWarning()),
    ));
    await RouterTestingHarness.create('/edit');
  });

  async function leave() {
    const navigation = watch(TestBed.inject(Router).navigateByUrl('/away'));
    await clock.advance(150);
    return navigation.value;
  }

  it('saves, and leaves without a question', async () => {
    text.set('draft');
    expect([await leave(), server.seen, confirm.calls.any()]).toEqual([true, ['draft'], false]);
  });

  for (const value of ['bad', 'invalid']) {
    it(`asks when the value is ${value}`, async () => {
      text.set(value);
      expect(await leave()).toBe(false);
      confirm.and.returnValue(true);
      expect(await leave()).toBe(true);
    });
  }

  it('asks when saving takes longer than maxWait', async () => {
    text.set('first');
    TestBed.tick();
    await clock.advance(500);
    text.set('second');
    expect([await leave(), confirm.calls.count()]).toEqual([false, 1]);
  });

  it('ignores the work of other components', async () => {
    create().save.submit('bad');
    expect(await leave()).toBe(true);
  });

  it('warns before unloading, while there is something to lose', async () => {
    const warns = () => {
      // Karma takes a real `beforeunload` for a reload of its page.
      const karma = window.onbeforeunload;
      window.onbeforeunload = null;
      const isWarned = !window.dispatchEvent(new Event('beforeunload', { cancelable: true }));
      window.onbeforeunload = karma;
      return isWarned;
    };
    expect(warns()).toBe(false);
    text.set('draft');
    expect([warns(), server.seen]).toEqual([true, ['draft']]);
    await clock.advance(100);
    expect(warns()).toBe(false);

    const { save, owner } = create();
    autosave(text, save, { injector: owner });
    text.set('last');
    owner.destroy();
    text.set('draft');
    expect(warns()).toBe(true);
  });
});
