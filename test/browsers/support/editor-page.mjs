// Runs in the browser: an app with a signed-in user, an outbox and autosaved inputs.
import '@angular/compiler';
import { HttpClient, provideHttpClient, withFetch, withInterceptors } from '@angular/common/http';
import { Component, enableProdMode, inject, signal } from '@angular/core';
import { FormControl, FormGroup, ReactiveFormsModule } from '@angular/forms';
import { createApplication } from '@angular/platform-browser';
import { provideXQueue } from 'ngx-xqueue';
import { autosave, injectSubmission, withOutbox, withOwner, XOutbox } from 'ngx-xqueue/forms';
import { ManualClock, provideXQueueTesting } from 'ngx-xqueue/testing';
import { tap } from 'rxjs';

enableProdMode();

const user = signal('ann');
let app;

function noteAttempt(request, next) {
  const attempt = { timeout: request.timeout };
  globalThis.page.attempts.push(attempt);
  return next(request).pipe(tap({ error: ({ status }) => (attempt.status = status) }));
}

globalThis.page = {
  /** Each request, with its `timeout` and the `status` that it failed with. */
  attempts: [],

  /** Starts an app with the global `outbox`. With `?manual`, its time is that of the global `clock`. */
  async start(options) {
    const query = new URLSearchParams(location.search);
    globalThis.clock = new ManualClock();
    app = await createApplication({
      providers: [
        provideHttpClient(
          withInterceptors([noteAttempt]),
          ...(query.has('fetch') ? [withFetch()] : []),
        ),
        provideXQueue(withOwner(user), withOutbox({ idempotencyKey: true, ...options })),
        query.has('manual') ? provideXQueueTesting({ clock: globalThis.clock }) : [],
      ],
    });
    globalThis.outbox = app.injector.get(XOutbox);
  },

  signIn(id) {
    document.cookie = `user=${id}; path=/`;
    user.set(id);
    app.tick();
  },

  /** Posts to `/api/<name>`, in the lane that the name's first letter gives. */
  async post(name) {
    const request = { method: 'POST', url: `/api/${name}`, body: { name }, lane: name[0] };
    await globalThis.outbox.send(request);
  },

  /** Shows an autosaved input, which has the focus. Gives the input and its component. */
  showEditor({ updateOn, viaOutbox }) {
    class Editor {
      http = inject(HttpClient);
      form = new FormGroup({ text: new FormControl('', { updateOn }) });
      save = injectSubmission(
        viaOutbox
          ? inject(XOutbox).destination((body) => ({ method: 'PUT', url: '/api', body }))
          : (body) => this.http.put('/api', body),
      );
      saving = autosave(this.form, this.save, { debounce: 60_000 });
    }
    const template = '<form [formGroup]="form"><input formControlName="text"></form>';
    Component({ template, imports: [ReactiveFormsModule] })(Editor);
    const host = document.body.appendChild(document.createElement('div'));
    const component = app.bootstrap(Editor, host);
    const input = host.querySelector('input');
    input.focus();
    return { input, component };
  },
};
