import {
  ChangeDetectionStrategy,
  Component,
  DestroyRef,
  inject,
  signal,
  viewChild,
} from '@angular/core';
import { FormsModule } from '@angular/forms';
import { XOutbox } from 'ngx-xqueue/forms';
import { Snippet } from '../shared/snippet';
import { NoteEditor } from './note-editor';
import { IS_OFFLINE } from './offline';
import { OrderForm } from './order-form';

@Component({
  selector: 'app-forms-page',
  imports: [FormsModule, NoteEditor, OrderForm, Snippet],
  changeDetection: ChangeDetectionStrategy.OnPush,
  template: `
    <h1>In order, never doubled, never lost</h1>
    <p class="muted">
      The server takes 100 to 700 ms a request. Go offline, send a few steps, and reload the page.
    </p>
    <div class="card controls">
      <label class="switch">
        <input
          type="checkbox"
          role="switch"
          [ngModel]="isOffline()"
          (ngModelChange)="setOffline($event)"
        />Offline
      </label>
    </div>
    <div class="columns">
      <app-order-form />
      <app-note-editor />
      <section class="card">
        <h2>What the server saw</h2>
        <ol class="log" aria-label="Arrivals, newest first">
          @for (arrival of log().slice(0, 8); track arrival.number) {
            <li>
              {{ arrival.number }}. {{ arrival.form }} <code>{{ arrival.text }}</code>
            </li>
          } @empty {
            <li class="muted">Nothing yet.</li>
          }
        </ol>
      </section>
    </div>
    <app-snippet [code]="code" />
  `,
})
export class FormsPage {
  readonly #outbox = inject(XOutbox);
  private readonly editor = viewChild.required(NoteEditor);
  protected readonly isOffline = inject(IS_OFFLINE);
  protected readonly log = signal<{ number: number; form: string; text: string }[]>([]);
  protected readonly code = `// Each step is on disk before this resolves, and is sent in order.
await this.outbox.send({ method: 'POST', url: '/api/forms/order', body: step });

// One save at a time, and only the newest text waits.
readonly save = injectSubmission((text: string) => this.http.post('/api/forms/note', { text }), { mode: 'latest' });
readonly autosave = autosave(this.note, this.save, { debounce: 300 });`;

  constructor() {
    const source = new EventSource('/api/log');
    source.onmessage = ({ data }) => this.log.set(JSON.parse(data));
    inject(DestroyRef).onDestroy(() => source.close());
  }

  protected setOffline(isOffline: boolean): void {
    this.isOffline.set(isOffline);
    if (isOffline) return;
    this.#outbox.resume();
    this.editor().autosave.flush();
  }
}
