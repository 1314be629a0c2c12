// Runs in the browser: the app that opens the fixtures.
import '@angular/compiler';
import { provideHttpClient } from '@angular/common/http';
import { enableProdMode, runInInjectionContext, signal } from '@angular/core';
import { createApplication } from '@angular/platform-browser';
import { injectTasks, provideXQueue } from 'ngx-xqueue';
import { injectRecord, withOutbox, withOwner, XOutbox } from 'ngx-xqueue/forms';
import { tabStore } from 'ngx-xqueue/tabs';
import { tusUpload } from 'ngx-xqueue/tus';
import { countStarts } from '../../support/stored-limits.mjs';
import { readSiteData, writeSiteData } from './site-data.mjs';

enableProdMode();

let injector;

globalThis.page = {
  readSiteData,
  writeSiteData,
  user: signal('ann'),
  countStarts: (queues) => countStarts(queues, tabStore()),

  /** Starts offline, so that the entries can be listed before they are sent. */
  async start() {
    Object.defineProperty(navigator, 'onLine', { value: false, configurable: true });
    const providers = [provideHttpClient(), provideXQueue(withOwner(this.user), withOutbox())];
    ({ injector } = await createApplication({ providers }));
    globalThis.outbox = injector.get(XOutbox);
  },

  goOnline() {
    delete navigator.onLine;
    dispatchEvent(new Event('online'));
  },

  /** Opens the global `note`, whose form is the global `form`. A note needs a title. */
  openNote(id, options) {
    globalThis.form = signal({ title: '', text: '' });
    const all = { url: `/api/notes/${id}`, isValid: ({ title }) => !!title, injector, ...options };
    globalThis.note = injectRecord(globalThis.form, all);
  },

  /** Adds the fixture's file to a list, as the global `task`. */
  upload({ name, text, type, lastModified }) {
    const list = runInInjectionContext(injector, () =>
      injectTasks(tusUpload({ endpoint: '/api/files', chunkSize: 10 })),
    );
    globalThis.task = list.add(new File([text], name, { type, lastModified }));
  },
};
