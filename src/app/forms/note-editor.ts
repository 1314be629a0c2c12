import { HttpClient } from '@angular/common/http';
import { ChangeDetectionStrategy, Component, inject } from '@angular/core';
import { FormControl, ReactiveFormsModule } from '@angular/forms';
import { autosave, injectSubmission } from 'ngx-xqueue/forms';

@Component({
  selector: 'app-note-editor',
  imports: [ReactiveFormsModule],
  changeDetection: ChangeDetectionStrategy.OnPush,
  host: { class: 'card' },
  template: `
    <h2>A note that saves itself</h2>
    <label>Note <textarea rows="4" [formControl]="note"></textarea></label>
    <p role="status">Status: {{ save.status() }}</p>
  `,
})
export class NoteEditor {
  readonly #http = inject(HttpClient);
  protected readonly note = new FormControl('', { nonNullable: true });
  protected readonly save = injectSubmission(
    (text: string) => this.#http.post('/api/forms/note', { text }),
    { mode: 'latest' },
  );
  readonly autosave = autosave(this.note, this.save, { debounce: 300 });
}
