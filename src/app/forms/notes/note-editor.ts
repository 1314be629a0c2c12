import {
  ChangeDetectionStrategy,
  Component,
  computed,
  effect,
  inject,
  input,
  output,
  signal,
  untracked,
} from '@angular/core';
import { form, FormField, pattern, required } from '@angular/forms/signals';
import { injectRecord, XOutbox } from 'ngx-xqueue/forms';
import { Backstage } from '../server/backstage';
import type { ServerList } from '../server/inject-list';
import { ConflictChoice } from './conflict-choice';
import { describeNote } from './describe-note';
import { type ListedNote, type Note, noteIdOf } from './note';

@Component({
  selector: 'app-note-editor',
  imports: [ConflictChoice, FormField],
  templateUrl: './note-editor.html',
  styleUrl: './note-editor.css',
  changeDetection: ChangeDetectionStrategy.OnPush,
})
export class NoteEditor {
  readonly noteId = input.required<string>();
  readonly list = input.required<ServerList<ListedNote>>();
  /** The open note's title, each time it changes. */
  readonly titled = output<string>();

  readonly form = form(signal<Note>({ title: '', text: '' }), (path) => {
    required(path.title);
    pattern(path.title, /\S/);
  });
  readonly note = injectRecord(this.form, {
    url: () => `/api/forms/notes/${this.noteId()}`,
    create: true,
  });

  readonly #outbox = inject(XOutbox);
  protected readonly backstage = inject(Backstage);
  protected readonly isBeingDeleted = computed(() =>
    this.#outbox
      .entries()
      .some((entry) => noteIdOf(entry) === this.noteId() && entry.method === 'DELETE'),
  );
  protected readonly message = computed(() =>
    describeNote(this.note.status(), this.note.error(), this.isBeingDeleted()),
  );

  constructor() {
    effect(() => {
      const title = this.form.title().value().trim();
      if (title && this.note.status() !== 'loading') this.titled.emit(title);
    });
    // A record is read when it opens. Of a later change on another device, the app has to tell it.
    effect(() => {
      const { items, isStale } = this.list();
      if (items && !isStale && untracked(() => this.#isBehind(items))) void this.note.reload();
    });
  }

  #isBehind(notes: readonly ListedNote[]): boolean {
    if (this.note.status() === 'loading') return false;
    const listed = notes.find(({ id }) => id === this.noteId());
    const { title, text } = this.form().value();
    return !!this.note.error() || listed?.title !== title || listed.text !== text;
  }
}
