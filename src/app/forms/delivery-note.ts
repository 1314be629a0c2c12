import { HttpClient } from '@angular/common/http';
import { ChangeDetectionStrategy, Component, inject } from '@angular/core';
import { FormControl, ReactiveFormsModule } from '@angular/forms';
import { autosave, injectSubmission } from 'ngx-xqueue/forms';

@Component({
  selector: 'app-delivery-note',
  imports: [ReactiveFormsModule],
  changeDetection: ChangeDetectionStrategy.OnPush,
  host: { class: 'card' },
  template: `
    <h2>Without the outbox</h2>
    <p class="muted">This field saves itself and tries again, but only while the page is open.</p>
    <label>Note for the courier <textarea rows="2" [formControl]="note"></textarea></label>
    <p role="status">Status: {{ save.status() }}</p>
  `,
})
export class DeliveryNote {
  readonly #http = inject(HttpClient);
  protected readonly note = new FormControl('', { nonNullable: true });
  protected readonly save = injectSubmission(
    (text: string) => this.#http.post('/api/forms/note', { text }),
    { mode: 'latest' },
  );
  readonly saving = autosave(this.note, this.save, { debounce: 300 });
}
