import {
  ChangeDetectionStrategy,
  Component,
  computed,
  effect,
  type ElementRef,
  inject,
  input,
  signal,
  untracked,
  viewChild,
} from '@angular/core';
import { form, FormField, pattern, required } from '@angular/forms/signals';
import { injectRecord, XOutbox } from 'ngx-xqueue/forms';
import { Backstage } from '../server/backstage';
import { ConflictChoice } from './conflict-choice';
import { describeNote } from './describe-note';
import { type ListedNote, type Note, noteIdOf, NOTES_URL } from './note';
import { Notes } from './notes';

@Component({
  selector: 'app-note-editor',
  imports: [ConflictChoice, FormField],
  templateUrl: './note-editor.html',
  styleUrl: './note-editor.css',
  changeDetection: ChangeDetectionStrategy.OnPush,
})
export class NoteEditor {
  readonly noteId = input.required<string>();
  readonly #notes = inject(Notes);
  private readonly titleBox = viewChild.required<ElementRef<HTMLInputElement>>('titleBox');

  readonly form = form(signal<Note>({ title: '', text: '' }), (path) => {
    required(path.title);
    pattern(path.title, /\S/);
  });
  readonly note = injectRecord(this.form, {
    url: () => `${NOTES_URL}/${this.noteId()}`,
    initial: () => this.#listed(),
    createAt: NOTES_URL,
  });

  readonly #outbox = inject(XOutbox);
  protected readonly backstage = inject(Backstage);
  protected readonly isBeingDeleted = computed(() =>
    this.#outbox
      .entries()
      .some(({ url, method }) => method === 'DELETE' && this.#isOpen(noteIdOf(url))),
  );
  protected readonly message = computed(() =>
    describeNote(this.note.status(), this.note.error(), this.isBeingDeleted()),
  );

  constructor() {
    // A record is read when it opens. Of a later change on another device, the app has to tell it.
    effect(() => {
      const { items, isStale } = this.#notes.list();
      if (items && !isStale && untracked(() => this.#isBehind())) void this.note.reload();
    });
  }

  /** This first edit creates the note, and typing replaces it. */
  nameNewNote(): void {
    const box = this.titleBox().nativeElement;
    box.value = 'Untitled';
    this.form.title().value.set(box.value);
    box.focus();
    box.select();
    void this.note.flush();
  }

  protected remove(): void {
    if (confirm(`Delete “${this.form.title().value() || 'Untitled'}”?`)) void this.note.remove();
  }

  #isOpen(id = ''): boolean {
    return this.#notes.realId(id) === this.#notes.realId(this.noteId());
  }

  #listed(): ListedNote | undefined {
    return this.#notes.list().items?.find(({ id }) => this.#isOpen(id));
  }

  #isBehind(): boolean {
    if (this.note.error()) return true;
    const [listed, { title, text }] = [this.#listed(), this.form().value()];
    return this.note.status() !== 'loading' && (listed?.title !== title || listed.text !== text);
  }
}
