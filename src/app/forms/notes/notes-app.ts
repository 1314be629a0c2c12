import {
  afterNextRender,
  ChangeDetectionStrategy,
  Component,
  computed,
  inject,
  Injector,
  input,
  viewChild,
} from '@angular/core';
import { Router, RouterLink } from '@angular/router';
import { localId } from 'ngx-xqueue/forms';
import { NoteEditor } from './note-editor';
import { Notes } from './notes';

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
              [attr.aria-current]="row.isOpen || null"
            >
              <span>{{ row.title }}</span>
              @if (row.isUnsent) {
                <span class="unsent" role="img" aria-label="not on the server yet"></span>
              }
            </a>
          </li>
        }
      </ul>
      @if (notes.list().isStale) {
        <small class="muted">The server could not be asked, so this list may be out of date.</small>
      }
    </div>
    <app-note-editor [noteId]="openId()" />
  `,
})
export class NotesApp {
  readonly openId = input.required<string>();
  readonly #router = inject(Router);
  readonly #injector = inject(Injector);
  private readonly editor = viewChild.required(NoteEditor);
  protected readonly notes = inject(Notes);

  protected readonly rows = computed(() => {
    const { notes } = this;
    const titles = new Map(notes.edited()?.map(({ id, title }) => [id, title]));
    return [...new Set([...titles.keys(), ...notes.untitled()])].map((id) => ({
      id,
      title: titles.get(id) ?? 'Untitled',
      isOpen: id === notes.realId(this.openId()),
      isUnsent: notes.unsent().includes(id) || notes.untitled().includes(id),
    }));
  });

  protected async addNote(): Promise<void> {
    await this.#router.navigate([], { queryParams: { note: localId() } });
    afterNextRender(() => this.editor().nameNewNote(), { injector: this.#injector });
  }
}
