import { ChangeDetectionStrategy, Component, computed, input, output } from '@angular/core';
import type { RecordConflict } from 'ngx-xqueue/forms';
import type { Note } from './note';

const SEPARATORS: Record<keyof Note, string> = { title: ' / ', text: '\n\n' };

/** Shows both sides of each field in conflict, and lets the user choose. */
@Component({
  selector: 'app-conflict-choice',
  changeDetection: ChangeDetectionStrategy.OnPush,
  template: `
    @for (side of sides; track side.name) {
      <section [attr.aria-label]="side.heading">
        <h3>{{ side.heading }}</h3>
        <dl>
          @for (field of fields(); track field) {
            <dt class="muted">{{ field }}</dt>
            <dd>{{ conflict()[side.name][field] }}</dd>
          }
        </dl>
        <button class="primary" (click)="chosen.emit(side.name)">Keep {{ side.name }}</button>
      </section>
    }
    <button class="both" (click)="chosen.emit(joinBoth())">Keep both</button>
  `,
  styles: `
    :host {
      display: flex;
      flex-wrap: wrap;
      gap: 0.5rem;
    }
    section {
      display: flex;
      flex: 1 1 11rem;
      flex-direction: column;
      min-width: 0;
      padding: 0.75rem;
      border-radius: 0.375rem;
      background: var(--page);
    }
    h3 {
      margin: 0;
      font-size: 1rem;
    }
    dl {
      flex: 1;
      margin: 0;
    }
    dt {
      font-size: 0.875rem;
      text-transform: capitalize;
    }
    dd {
      margin: 0 0 0.75rem;
      white-space: pre-wrap;
      overflow-wrap: anywhere;
    }
    .both {
      width: 100%;
    }
  `,
})
export class ConflictChoice {
  readonly conflict = input.required<RecordConflict<Note>>();
  readonly chosen = output<'mine' | 'theirs' | Note>();
  protected readonly fields = computed(() => this.conflict().fields as (keyof Note)[]);
  protected readonly sides = [
    { name: 'mine', heading: 'On this device' },
    { name: 'theirs', heading: 'On the server' },
  ] as const;

  protected joinBoth(): Note {
    const { mine, theirs } = this.conflict();
    const joined = { ...mine };
    for (const field of this.fields()) {
      const added = withoutShared(theirs[field], mine[field]);
      if (added) joined[field] += SEPARATORS[field] + added;
    }
    return joined;
  }
}

/** `text`, without the words with which `other` begins and ends too. */
function withoutShared(text: string, other: string): string {
  const [words, others] = [text, other].map((all) => all.split(/(?<=\s)|(?=[\s,.;])/));
  while (words.length && words[0] === others[0]) for (const all of [words, others]) all.shift();
  while (words.length && words.at(-1) === others.at(-1))
    for (const all of [words, others]) all.pop();
  return words.join('').replace(/^[\s,.;]+|\s+$/g, '');
}
