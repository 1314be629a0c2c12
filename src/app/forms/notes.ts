import { inject, Injectable, signal } from '@angular/core';
import { type OutboxReceipt, XOutbox } from 'ngx-xqueue/forms';

export interface Note {
  readonly id: string;
  readonly title: string;
  readonly text: string;
}

const STORAGE_KEY = 'ngx-xqueue demo notes';
const EXAMPLES: Note[] = [
  { id: '1', title: 'Groceries', text: 'Tea, rice' },
  { id: '2', title: 'Trip', text: 'Book the night train' },
  { id: '3', title: 'Ideas', text: '' },
];

export const laneOf = ({ id }: Note): string => `note ${id}`;

/** The browser's own copy of the notes, so that they open offline too. */
@Injectable({ providedIn: 'root' })
export class Notes {
  readonly #outbox = inject(XOutbox);
  readonly #all = signal(readStored() ?? EXAMPLES);
  readonly all = this.#all.asReadonly();

  /** Keeps `note`, and has the outbox take it to the server. */
  save(note: Note): Promise<OutboxReceipt> {
    const receipt = this.#outbox.send({
      method: 'PUT',
      url: `/api/forms/notes/${note.id}`,
      body: { title: note.title, text: note.text },
      lane: laneOf(note),
      replaces: 'content',
      meta: `${note.title}: ${note.text}`.slice(0, 80),
    });
    this.#all.update((notes) => notes.map((old) => (old.id === note.id ? note : old)));
    localStorage.setItem(STORAGE_KEY, JSON.stringify(this.#all()));
    return receipt;
  }

  /** Whether the server has yet to get an edit of `note`. */
  isPending(note: Note): boolean {
    return this.#outbox.entries().some(({ lane }) => lane === laneOf(note));
  }
}

function readStored(): Note[] | undefined {
  try {
    return JSON.parse(localStorage.getItem(STORAGE_KEY) ?? '');
  } catch {
    return undefined;
  }
}
