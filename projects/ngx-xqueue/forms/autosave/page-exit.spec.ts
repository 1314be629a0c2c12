import { signal } from '@angular/core';
import { TestBed } from '@angular/core/testing';
import { autosave, injectSubmission, withOutbox, XOutbox } from 'ngx-xqueue/forms';
import { provideXQueue } from 'ngx-xqueue';
import { provideHttpClient } from '@angular/common/http';
import { provideHttpClientTesting } from '@angular/common/http/testing';
import { FormControl } from '@angular/forms';
import { deleteDB } from 'idb';
import { until, watch } from '../../testing/harness.spec-helper';
import { setUpForms } from '../forms.spec-helper';
import { PAGE_EXITS } from '../records.spec-helper';

describe('autosave as the page goes away', () => {
  let clock, server, create, calls;

  beforeEach(() => {
    ({ clock, server, create } = setUpForms(
      provideHttpClient(),
      provideHttpClientTesting(),
      provideXQueue(withOutbox({ name: 'page-exit' })),
    ));
    calls = [];
  });

  afterEach(async () => {
    await TestBed.inject(XOutbox).pending();
    TestBed.resetTestingModule();
    await deleteDB('page-exit');
  });

  /** The outbox refuses the text "bad". */
  function openEditor(options) {
    const text = new FormControl('');
    const destination = TestBed.inject(XOutbox).destination((body) => {
      calls.push(body);
      return { method: body === 'bad' ? 'GET' : 'PUT', url: '/', body };
    });
    return TestBed.runInInjectionContext(() => {
      const save = injectSubmission(destination, options);
      return { text, save, saving: autosave(text, save) };
    });
  }

  for (const [event, fire] of Object.entries(PAGE_EXITS)) {
    it(`writes to the outbox during ${event}`, () => {
      openEditor().text.setValue('last');
      fire();
      expect(calls).toEqual(['last']);
    });

    it(`hands the outbox what waits behind an earlier send during ${event}, once and in order`, async () => {
      const { text, save } = openEditor();
      const outcomes = ['1', '2'].map((value) => watch(save.submit(value)));
      text.setValue('3');
      fire();
      expect(calls).toEqual(['1', '2', '3']);
      await until(() => !save.isBusy());
      expect([calls.length, save.status(), outcomes[1].value.status]).toEqual([
        3,
        'saved',
        'saved',
      ]);
    });

    it(`lets no other saves overlap during ${event}`, async () => {
      const { save, owner } = create();
      const text = signal('');
      autosave(text, save, { injector: owner });
      save.submit('1');
      text.set('2');
      TestBed.tick();
      fire();
      expect(server.seen).toEqual(['1']);
      await clock.advance(100);
      expect(server.seen).toEqual(['1', '2']);
    });
  }

  it('neither retries nor halts on a value that a later one has passed', async () => {
    const { text, save } = openEditor({ onError: 'halt', retry: { retries: 3, delay: 0 } });
    save.submit('bad');
    text.setValue('last');
    PAGE_EXITS.pagehide();
    await until(() => !save.isBusy());
    expect([calls, save.status()]).toEqual([['bad', 'last'], 'saved']);
  });

  it('keeps a save that is not for the outbox in its place while the page is only hidden', () => {
    openEditor({ lane: 'shared' }).save.submit('1');
    create({ lane: 'shared' }).save.submit('2');
    PAGE_EXITS.visibilitychange();
    expect(server.seen).toEqual([]);
  });

  it('listens to beforeunload only while there is something to lose', async () => {
    const listeners = new Set();
    const note = (method, change) => {
      const original = window[method].bind(window);
      spyOn(window, method).and.callFake((type, listener, options) => {
        if (type === 'beforeunload') listeners[change](listener);
        original(type, listener, options);
      });
    };
    const { save, owner } = create();
    note('addEventListener', 'add');
    note('removeEventListener', 'delete');
    const text = new FormControl('');
    autosave(text, save, { injector: owner });
    expect(listeners.size).toBe(0);
    text.setValue('1');
    expect(listeners.size).toBe(1);
    await clock.advance(600);
    expect(listeners.size).toBe(0);
  });
});
