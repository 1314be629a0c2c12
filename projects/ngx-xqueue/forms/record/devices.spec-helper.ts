import { HttpBackend, provideHttpClient } from '@angular/common/http';
import { createEnvironmentInjector, EnvironmentInjector, signal } from '@angular/core';
import { TestBed } from '@angular/core/testing';
import { FormControl, FormGroup, Validators } from '@angular/forms';
import { form, required } from '@angular/forms/signals';
import { deleteDB } from 'idb';
import { provideXQueue } from 'ngx-xqueue';
import { injectRecord, withOutbox, XOutbox } from 'ngx-xqueue/forms';
import { ManualClock, provideXQueueTesting } from 'ngx-xqueue/testing';
import { sleep, until } from '../../testing/harness.spec-helper';
import { RecordServer } from './record-server.spec-helper';

export const NOTE = '/notes/1';

/** Each kind of form, with a required `title` and a `text`. */
export const FORMS = {
  'a Signal Form': (injector) => {
    const model = signal({ title: '', text: '' });
    return {
      source: form(model, (path) => required(path.title), { injector }),
      value: () => model(),
      type: (fields) => model.update((value) => ({ ...value, ...fields })),
    };
  },
  'a reactive form': () => {
    const title = new FormControl('', Validators.required);
    return formOfControl(new FormGroup({ title, text: new FormControl('') }));
  },
};

export const formOfControl = (source) => ({
  source,
  value: () => source.getRawValue(),
  type: (fields) => source.patchValue(fields),
});

export function formOfSignal(blank) {
  const source = signal(blank);
  const type = (fields) => source.update((value) => ({ ...value, ...fields }));
  return { source, value: () => source(), type };
}

let worlds = 0;

/** A server with one note, and the devices that edit it. A device has storage, which its tabs share. */
export class World {
  clock = new ManualClock();
  server = new RecordServer();
  #prefix = `record-devices-${worlds++}-`;
  #tabs = [];

  constructor() {
    this.server.set(NOTE, { id: 1, title: 'Title', text: 'Text' });
  }

  openTab(device = 'laptop', options = {}, providers = []) {
    const name = this.#prefix + device;
    const injector = createEnvironmentInjector(
      [
        provideHttpClient(),
        { provide: HttpBackend, useValue: this.server.backend(device) },
        provideXQueue(withOutbox({ name, ...options })),
        provideXQueueTesting({ clock: this.clock, keepOutbox: true }),
        providers,
      ],
      TestBed.inject(EnvironmentInjector),
    );
    const tab = {
      name,
      injector,
      outbox: injector.get(XOutbox),
      close: () => injector.destroyed || injector.destroy(),
      edit: (recordOptions = {}, makeForm = FORMS['a Signal Form']) =>
        this.#openEditor(tab, recordOptions, makeForm),
    };
    this.#tabs.push(tab);
    return tab;
  }

  /** An editor in a new tab, once it shows the record. */
  async edit(options = {}, makeForm = undefined, device = undefined) {
    const editor = this.openTab(device).edit(options, makeForm);
    await editor.reaches('saved');
    return editor;
  }

  /** Lets time pass until `isMet`, slowly enough for IndexedDB to keep up. */
  until(isMet) {
    return until(async () => isMet() || void (await this.clock.advance(25)));
  }

  async pass(milliseconds) {
    for (let left = milliseconds; left > 0; left -= 100) {
      await this.clock.advance(Math.min(left, 100));
      await sleep(1);
    }
  }

  storedKeys() {
    return Object.keys(localStorage).filter((key) => key.includes(this.#prefix));
  }

  async end() {
    for (const tab of this.#tabs) tab.close();
    await Promise.all([...new Set(this.#tabs.map(({ name }) => name))].map((n) => deleteDB(n)));
    for (const key of this.storedKeys()) localStorage.removeItem(key);
  }

  #openEditor(tab, options, makeForm) {
    const injector = createEnvironmentInjector([], tab.injector);
    tab.injector.onDestroy(() => injector.destroyed || injector.destroy());
    const { source, value, type } = makeForm(injector);
    const record = injectRecord(source, { url: NOTE, ...options, injector });
    TestBed.tick();
    return {
      ...record,
      tab,
      source,
      value,
      type: (fields) => (type(fields), TestBed.tick()),
      close: () => injector.destroy(),
      reaches: (status) =>
        this.until(() => record.status() === status).catch(() => {
          throw new Error(`The status is ${record.status()}, not ${status}`);
        }),
    };
  }
}

/** The tabs here share a window, which tells none of its own changes to `localStorage`. */
export function echoStorageEvents() {
  for (const method of ['setItem', 'removeItem']) {
    const change = Storage.prototype[method];
    spyOn(Storage.prototype, method).and.callFake((key, newValue = null) => {
      const oldValue = localStorage.getItem(key);
      change.call(localStorage, key, newValue);
      if (newValue === oldValue) return;
      setTimeout(() => dispatchEvent(new StorageEvent('storage', { key, oldValue, newValue })));
    });
  }
}
