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
import { DeliveryNote } from './delivery-note';
import { NotesEditor } from './notes-editor';
import { Outage } from './offline';
import { OrderForm } from './order-form';
import { PendingEntries } from './pending-entries';

@Component({
  selector: 'app-forms-page',
  imports: [DeliveryNote, FormsModule, NotesEditor, OrderForm, PendingEntries, Snippet],
  changeDetection: ChangeDetectionStrategy.OnPush,
  template: `
    <h1>In order, never doubled, never lost</h1>
    <p class="muted">
      The server takes 100 to 700 ms a request. Go offline, edit a few notes, and reload the page in
      the middle of a word. Then go online.
    </p>
    <div class="card controls">
      <label class="switch">
        <input
          type="checkbox"
          role="switch"
          [ngModel]="outage.isOn()"
          (ngModelChange)="setOffline($event)"
        />Offline
      </label>
      <label class="switch">
        <input type="checkbox" role="switch" [(ngModel)]="outage.outlastsReload" />Also after a
        reload
      </label>
    </div>
    <div class="columns">
      <div>
        <app-notes-editor />
        <app-order-form />
      </div>
      <div>
        <app-pending-entries />
        <app-delivery-note />
      </div>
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
  private readonly deliveryNote = viewChild.required(DeliveryNote);
  protected readonly outage = inject(Outage);
  protected readonly log = signal<{ number: number; form: string; text: string }[]>([]);
  protected readonly code = `// Each note has a lane, and a newer edit takes the place of one that waits.
readonly save = injectSubmission(
  (note: Note) => this.outbox.send({ method: 'PUT', url: urlOf(note), body: note, lane: note.id, replaces: 'content' }),
  { mode: 'latest', lane: (note) => note.id },
);
readonly saving = autosave(this.form, this.save);

// The last edit is submitted before the next note opens.
open(note: Note) { this.saving.load(() => this.model.set(note)); }`;

  constructor() {
    const source = new EventSource('/api/log');
    source.onmessage = ({ data }) => this.log.set(JSON.parse(data));
    inject(DestroyRef).onDestroy(() => source.close());
  }

  protected setOffline(isOffline: boolean): void {
    this.outage.isOn.set(isOffline);
    if (isOffline) return;
    this.#outbox.resume();
    this.deliveryNote().saving.flush();
  }
}
