import { ChangeDetectionStrategy, Component, computed, inject } from '@angular/core';
import { toSignal } from '@angular/core/rxjs-interop';
import { ActivatedRoute } from '@angular/router';
import { Snippet } from '../shared/snippet';
import { FORMS_CODE } from './forms-code';
import { Notes } from './notes/notes';
import { NotesApp } from './notes/notes-app';
import { OrderWizard } from './orders/order-wizard';
import { PendingEntries } from './pending-entries';
import { Backstage } from './server/backstage';
import { ServerLog } from './server/server-log';
import { TroublePanel } from './server/trouble-panel';
import { SingleClicks } from './single-clicks';

const FIRST_NOTE = '1';

@Component({
  selector: 'app-forms-page',
  imports: [NotesApp, OrderWizard, PendingEntries, ServerLog, Snippet, TroublePanel],
  providers: [Backstage, Notes],
  hostDirectives: [SingleClicks],
  changeDetection: ChangeDetectionStrategy.OnPush,
  template: `
    <h1>Notes that are never lost</h1>
    <p class="muted">
      Go offline, change a note’s text, and reload in the middle of a word. Add a line on the phone,
      and go online to settle the conflict. Or open a second tab, and type in both. What Ann leaves
      unsent, Bob neither sees nor sends.
    </p>
    <div class="columns">
      <app-notes-app [openId]="noteId()" />
      <app-trouble-panel [noteId]="notes.realId(noteId())" />
      <app-pending-entries />
      <app-server-log />
      <app-order-wizard />
    </div>
    <app-snippet [code]="code" />
  `,
  styles: `
    @media (min-width: 43rem) {
      app-notes-app {
        grid-column: span 2;
      }
    }
  `,
})
export class FormsPage {
  readonly #query = toSignal(inject(ActivatedRoute).queryParamMap, { requireSync: true });
  protected readonly notes = inject(Notes);
  protected readonly code = FORMS_CODE;

  /** The open note is in the address, so it is open again after a reload. */
  protected readonly noteId = computed(
    () =>
      this.#query()
        .get('note')
        ?.match(/^[\w-]{1,40}$/)?.[0] ?? FIRST_NOTE,
  );
}
