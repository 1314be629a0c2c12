import { ChangeDetectionStrategy, Component, inject } from '@angular/core';
import { XOutbox } from 'ngx-xqueue/forms';

@Component({
  selector: 'app-pending-entries',
  changeDetection: ChangeDetectionStrategy.OnPush,
  host: { class: 'card' },
  template: `
    <h2>Not sent yet</h2>
    <p role="status">{{ outbox.error() ?? outbox.entries().length + ' in the outbox' }}</p>
    <ol class="log" aria-label="Pending entries, oldest first">
      @for (entry of outbox.entries(); track entry.id) {
        <li>
          {{ entry.meta ?? entry.url }}
          <div class="muted">
            {{ entry.state }}
            @if (entry.error; as error) {
              (last try: {{ error.status || 'no answer' }})
            }
          </div>
          @if (entry.state === 'parked' || entry.state === 'unreadable') {
            <button (click)="outbox.discard(entry.id)">Discard</button>
          }
        </li>
      }
    </ol>
  `,
})
export class PendingEntries {
  protected readonly outbox = inject(XOutbox);
}
