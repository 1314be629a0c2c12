// The app that records.test.mjs builds: the guide's list and editor, with the open note in the address.
// The query gives the back end's paths, and the `options` that the guide has for it.
import { httpResource, provideHttpClient } from '@angular/common/http';
import { Component, computed, signal } from '@angular/core';
import { form, FormField, required } from '@angular/forms/signals';
import { bootstrapApplication } from '@angular/platform-browser';
import {
  injectEdited,
  injectRecord,
  localId,
  provideXQueue,
  withOutbox,
  withOwner,
} from 'ngx-xqueue/forms';

const { listPath, createAt, notePath, options } = JSON.parse(
  new URLSearchParams(location.search).get('set-up'),
);
const idOf = (row) => row[options.idField ?? 'id'];
const urlOf = (id) => notePath.replace(':id', id);

@Component({
  selector: 'app-root',
  imports: [FormField],
  template: `
    @for (row of rows(); track idOf(row)) {
      <button class="row" (click)="open(idOf(row))">{{ row.title }}</button>
    }
    <button (click)="add(null)">New note</button>
    <button (click)="add(id())">New child</button>
    <input [formField]="form.title" aria-label="Title" />
    <p id="title-error">{{ form.title().errors()[0]?.message }}</p>
    <textarea [formField]="form.text" aria-label="Text"></textarea>
    <p role="status">{{ note.status() }}</p>
    <p id="error">{{ note.error()?.message }}</p>
    <button (click)="note.resolve('mine')">Keep mine</button>
    <button (click)="note.remove()">Delete</button>
  `,
})
class Notes {
  readonly idOf = idOf;
  readonly list = httpResource(() => listPath, {
    parse: (body) => Object(body).data ?? Object(body).rows?.map(({ doc }) => doc) ?? body,
  });
  readonly loaded = computed(() =>
    this.list.hasValue() ? (this.list.value() as Record<string, string>[]) : [],
  );
  readonly rows = injectEdited(this.loaded, { url: (row) => urlOf(idOf(row)), createAt });

  readonly id = signal(location.hash.slice(1) || undefined);
  readonly form = form(signal({ title: '', text: '', parent: null }), (path) =>
    required(path.title),
  );
  readonly note = injectRecord(this.form, {
    url: () => this.id() && urlOf(this.id()),
    initial: () => this.rows().find((row) => `${idOf(row)}` === `${this.id()}`),
    createAt,
    ...options,
  });

  open(id): void {
    this.id.set(id);
    location.hash = id;
  }

  add(parent): void {
    this.open(localId());
    setTimeout(() => this.form.parent().value.set(parent));
  }
}

bootstrapApplication(Notes, {
  providers: [
    provideHttpClient(),
    provideXQueue(
      withOwner(() => null),
      withOutbox(),
    ),
  ],
});
