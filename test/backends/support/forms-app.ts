// The app that forms.test.mjs builds: a new note in each kind of form, with default settings. The
// query gives the `form` to show, the `path` to post to, and whether to go through the `outbox`.
import { HttpClient, provideHttpClient } from '@angular/common/http';
import { Component, inject, signal, viewChild } from '@angular/core';
import { FormsModule, NgForm, NonNullableFormBuilder, ReactiveFormsModule } from '@angular/forms';
import { form, FormField } from '@angular/forms/signals';
import { bootstrapApplication } from '@angular/platform-browser';
import { injectSubmission, provideXQueue, withOutbox, withOwner, XOutbox } from 'ngx-xqueue/forms';

const query = new URLSearchParams(location.search);
const url = query.get('path');

function injectSave(form) {
  const http = inject(HttpClient);
  const action = query.has('outbox')
    ? inject(XOutbox).destination((body: object) => ({ method: 'POST', url, body }))
    : (note: object) => http.post(url, note);
  return injectSubmission(action, { form });
}

@Component({
  selector: 'app-reactive',
  imports: [ReactiveFormsModule],
  template: `
    <form [formGroup]="form" (ngSubmit)="save.submit(form.getRawValue())">
      <input formControlName="title" aria-label="Title" />
      <p id="title-error">{{ form.controls.title.errors?.['server'] }}</p>
      <input formControlName="text" aria-label="Text" />
      <button>Save</button>
      <p role="status">{{ save.status() }}{{ save.fieldErrors()[''] }}</p>
    </form>
  `,
})
class Reactive {
  readonly form = inject(NonNullableFormBuilder).group({ title: '', text: '' });
  readonly save = injectSave(this.form);
}

@Component({
  selector: 'app-template-driven',
  imports: [FormsModule],
  template: `
    <form (ngSubmit)="save.submit(form().value)">
      <input name="title" ngModel #title="ngModel" aria-label="Title" />
      <p id="title-error">{{ title.errors?.['server'] }}</p>
      <input name="text" ngModel aria-label="Text" />
      <button>Save</button>
      <p role="status">{{ save.status() }}{{ save.fieldErrors()[''] }}</p>
    </form>
  `,
})
class TemplateDriven {
  readonly form = viewChild.required(NgForm);
  readonly save = injectSave(this.form);
}

@Component({
  selector: 'app-signal',
  imports: [FormField],
  template: `
    <input [formField]="form.title" aria-label="Title" />
    <p id="title-error">{{ form.title().errors()[0]?.message }}</p>
    <input [formField]="form.text" aria-label="Text" />
    <button (click)="save.submit(form().value())">Save</button>
    <p role="status">{{ save.status() }}{{ save.fieldErrors()[''] }}</p>
  `,
})
class Signal {
  readonly form = form(signal({ title: '', text: '' }));
  readonly save = injectSave(this.form);
}

@Component({
  selector: 'app-root',
  imports: [Reactive, TemplateDriven, Signal],
  template: `
    @switch (kind) {
      @case ('reactive') {
        <app-reactive />
      }
      @case ('template-driven') {
        <app-template-driven />
      }
      @case ('signal') {
        <app-signal />
      }
    }
    @for (entry of outbox.entries(); track entry.id) {
      <p class="entry">{{ entry.state }}</p>
      <button (click)="outbox.confirm(entry.id)">It has arrived</button>
    }
  `,
})
class App {
  readonly kind = query.get('form');
  readonly outbox = inject(XOutbox);
}

bootstrapApplication(App, {
  providers: [
    provideHttpClient(),
    provideXQueue(
      withOwner(() => null),
      withOutbox(),
    ),
  ],
});
