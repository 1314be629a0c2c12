import {
  afterNextRender,
  ChangeDetectionStrategy,
  Component,
  computed,
  inject,
  Injector,
  input,
  signal,
  viewChild,
} from '@angular/core';
import { Router, RouterLink } from '@angular/router';
import { XOutbox } from 'ngx-xqueue/forms';
import { injectList } from '../server/inject-list';
import { type ListedNote, noteIdOf, NOTES_URL } from './note';
import { NoteEditor } from './note-editor';

/** The list of notes, beside the editor of the one that is open. */
@Component({
  selector: 'app-notes-app',
  imports: [NoteEditor, RouterLink],
  styleUrl: './notes-app.css',
  changeDetection: ChangeDetectionStrategy.OnPush,
  host: { class: 'card' },
  template: `
    <div class="list">
      <h2 id="notes">Notes</h2>
      <button (click)="addNote()">New note</button>
      <ul aria-labelledby="notes">
        @for (row of rows(); track row.id) {
          <li>
            <a
              routerLink="."
              [queryParams]="{ note: row.id }"
              [attr.aria-current]="row.id === openId() || null"
            >
              <span>{{ row.title }}</span>
              @if (row.isUnsent) {
                <span class="unsent" role="img" aria-label="in the outbox"></span>
              }
            </a>
          </li>
        }
      </ul>
      @if (list().isStale) {
        <small class="muted">The list could not be read, so notes may be missing from it.</small>
      }
    </div>
    <app-note-editor [noteId]="openId()" [list]="list()" (titled)="showTitle($event)" />
  `,
})
export class NotesApp {
  readonly openId = input.required<string>();
  readonly #outbox = inject(XOutbox);
  readonly #router = inject(Router);
  readonly #injector = inject(Injector);
  private readonly editor = viewChild.required(NoteEditor);
  protected readonly list = injectList<ListedNote>(NOTES_URL);

  /** The title that each note last had in this tab's editor, which the server may not know. */
  readonly #editedTitles = signal(new Map<string, string>());

  /** The server's notes, those that only the outbox knows of, and the open one. */
  protected readonly rows = computed(() => {
    const listed = new Map(this.list().items?.map(({ id, title }) => [id, title]));
    const unsent = this.#outbox.entries().flatMap((entry) => noteIdOf(entry) ?? []);
    return [...new Set([...listed.keys(), ...unsent, this.openId()])].map((id) => {
      const isUnsent = unsent.includes(id);
      const ownTitle = isUnsent || id === this.openId() ? this.#editedTitles().get(id) : undefined;
      return { id, isUnsent, title: ownTitle ?? listed.get(id) ?? `Note “${id}”` };
    });
  });

  protected showTitle(title: string): void {
    this.#editedTitles.update((titles) => new Map(titles).set(this.openId(), title));
  }

  protected async addNote(): Promise<void> {
    await this.#router.navigate([], { queryParams: { note: crypto.randomUUID().slice(0, 8) } });
    afterNextRender(() => this.#nameNewNote(), { injector: this.#injector });
  }

  /** This first edit creates the note. */
  #nameNewNote(): void {
    const title = this.editor().form.title();
    title.value.set('Untitled');
    title.focusBoundControl();
    void this.editor().note.flush();
  }
}
