import { ChangeDetectionStrategy, Component, inject } from '@angular/core';
import { RouterLink } from '@angular/router';
import { type OutboxEntry, XOutbox } from 'ngx-xqueue/forms';
import { noteIdOf } from './notes/note';
import { Notes } from './notes/notes';
import { describeOrder, orderOf } from './orders/order';
import { reasonOf } from './server/reason-of';

const STATES: Record<OutboxEntry['state'], string> = {
  waiting: 'Waiting.',
  sending: 'Sending…',
  unauthorized: 'Waiting for a sign-in.',
  parked: 'Refused.',
  conflict: 'In conflict. Open it to choose.',
  unconfirmed: 'It may or may not have arrived.',
  unreadable: 'Unreadable.',
};

@Component({
  selector: 'app-pending-entries',
  imports: [RouterLink],
  changeDetection: ChangeDetectionStrategy.OnPush,
  host: { class: 'card' },
  template: `
    <h2 #heading tabindex="-1">Waiting on this device</h2>
    <p role="status">
      {{ outbox.error() ?? (outbox.ready() ? outbox.entries().length + ' in the outbox' : '…') }}
    </p>
    <ol class="log" aria-label="Outbox, oldest first">
      @for (entry of outbox.entries(); track entry.id) {
        <li>
          @if (noteIdOf(entry.url); as note) {
            {{ deeds[entry.method!] ?? 'Edit' }} of
            <a routerLink="." [queryParams]="{ note }">{{ notes.titleOf(note) }}</a>
          } @else if (orderOf(entry); as order) {
            Order of {{ describeOrder(order) }}
          } @else {
            {{ entry.url }}
          }
          <div [class]="needsUser(entry) ? 'problem' : 'muted'">
            {{ states[entry.state] }}
            {{ entry.error && entry.state !== 'conflict' ? reasonOf(entry.error) : '' }}
          </div>
          @if (entry.state === 'parked' && entry.error?.status !== 404) {
            <button (click)="outbox.retry(entry.id, { newKey: true }); heading.focus()">
              Send again
            </button>
          }
          @if (needsUser(entry)) {
            <button (click)="outbox.discard(entry.id); heading.focus()">Discard</button>
          }
        </li>
      }
      @for (note of notes.untitled(); track note) {
        <li>
          Edit of <a routerLink="." [queryParams]="{ note }">{{ notes.titleOf(note) }}</a>
          <div class="problem">Kept until it has a title.</div>
        </li>
      }
    </ol>
  `,
})
export class PendingEntries {
  protected readonly outbox = inject(XOutbox);
  protected readonly notes = inject(Notes);
  protected readonly deeds: Partial<Record<string, string>> = {
    POST: 'Creation',
    DELETE: 'Deletion',
  };
  protected readonly states = STATES;
  protected readonly noteIdOf = noteIdOf;
  protected readonly orderOf = orderOf;
  protected readonly describeOrder = describeOrder;
  protected readonly reasonOf = reasonOf;

  protected needsUser({ state }: OutboxEntry): boolean {
    return state === 'parked' || state === 'conflict' || state === 'unreadable';
  }
}
