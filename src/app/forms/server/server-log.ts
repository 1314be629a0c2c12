import { ChangeDetectionStrategy, Component, inject } from '@angular/core';
import { Backstage } from './backstage';

@Component({
  selector: 'app-server-log',
  changeDetection: ChangeDetectionStrategy.OnPush,
  host: { class: 'card' },
  template: `
    <h2>What the server saw</h2>
    <ol class="log" aria-label="Writes, newest first" tabindex="0">
      @for (line of backstage.log(); track line.number) {
        <li>
          <b>{{ line.number }}. {{ line.request }}</b>
          <div [class]="line.status < 400 ? 'good' : 'problem'">
            {{ line.status }} {{ line.outcome }}
          </div>
          <code class="muted">{{ line.text }}</code>
        </li>
      } @empty {
        <li class="muted">No write yet.</li>
      }
    </ol>
  `,
  styles: `
    ol {
      max-height: 20rem;
      overflow-y: auto;
    }
    code {
      font-size: 0.8rem;
    }
  `,
})
export class ServerLog {
  protected readonly backstage = inject(Backstage);
}
