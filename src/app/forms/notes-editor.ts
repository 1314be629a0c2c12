import { ChangeDetectionStrategy, Component, computed, inject, signal } from '@angular/core';
import { form, FormField, required } from '@angular/forms/signals';
import { autosave, injectSubmission } from 'ngx-xqueue/forms';
import { laneOf, type Note, Notes } from './notes';

@Component({
  selector: 'app-notes-editor',
  imports: [FormField],
  changeDetection: ChangeDetectionStrategy.OnPush,
  host: { class: 'card' },
  template: `
    <h2>Notes that save themselves</h2>
    <div class="notes" role="group" aria-label="Titles">
      @for (note of notes.all(); track note.id) {
        <button [attr.aria-pressed]="note.id === model().id" (click)="open(note.id)">
          {{ note.title }}
          @if (notes.isPending(note)) {
            <span class="pending" role="img" aria-label="not sent yet"></span>
          }
        </button>
      }
    </div>
    <label>Title <input [formField]="form.title" /></label>
    <label>Text <textarea rows="4" [formField]="form.text"></textarea></label>
    <p role="status">{{ status() }}</p>
  `,
  styles: `
    .notes {
      display: flex;
      flex-wrap: wrap;
      gap: 0.5rem;
      overflow-wrap: anywhere;
    }
    [aria-pressed='true'] {
      border-color: var(--accent);
      box-shadow: inset 0 0 0 1px var(--accent);
      color: var(--accent);
    }
    .pending {
      display: inline-block;
      width: 0.55rem;
      height: 0.55rem;
      border-radius: 50%;
      background: var(--retried);
    }
    label,
    p {
      margin: 0.75rem 0 0;
    }
  `,
})
export class NotesEditor {
  protected readonly notes = inject(Notes);
  protected readonly model = signal(this.notes.all()[0]);
  protected readonly form = form(this.model, (path) => required(path.title));
  readonly #save = injectSubmission((note: Note) => this.notes.save(note), {
    mode: 'latest',
    lane: laneOf,
  });
  readonly #saving = autosave(this.form, this.#save);

  protected readonly status = computed(() => {
    const note = this.model();
    const kept = this.#find(note.id);
    if (this.form().invalid()) return 'Not saved: a note needs a title.';
    if (this.#save.status() === 'failed') return `Not saved: ${this.#save.error()}`;
    if (this.#save.isBusy() || kept.title !== note.title || kept.text !== note.text) {
      return 'Editing…';
    }
    if (this.notes.isPending(note)) return 'Saved on this device, not sent yet.';
    return 'No unsent edits.';
  });

  protected open(id: string): void {
    this.#saving.load(() => this.model.set(this.#find(id)));
  }

  #find(id: string): Note {
    return this.notes.all().find((note) => note.id === id)!;
  }
}
