import { computed, inject, Injectable } from '@angular/core';
import { injectEdited, XOutbox } from 'ngx-xqueue/forms';
import { injectList } from '../server/inject-list';
import { type ListedNote, noteIdOf, NOTES_URL } from './note';

/** The user's notes, as this device has them. */
@Injectable()
export class Notes {
  readonly #outbox = inject(XOutbox);
  readonly list = injectList<ListedNote>(NOTES_URL);
  readonly edited = injectEdited(() => this.list().items, {
    url: ({ id }) => `${NOTES_URL}/${id}`,
    createAt: NOTES_URL,
  });

  /** The ids of those with an edit that has no title, and of those with one in the outbox. */
  readonly untitled = computed(() => this.#outbox.drafts().flatMap((url) => noteIdOf(url) ?? []));
  readonly unsent = computed(() =>
    this.#outbox
      .entries()
      .flatMap(({ url }) => noteIdOf(url) ?? [])
      .map((id) => this.realId(id)),
  );

  /** The server's id for a local one, once it is known. */
  realId(id: string): string {
    return `${this.#outbox.serverId(id) ?? id}`;
  }

  titleOf(id: string): string {
    const notes = [...(this.edited() ?? []), ...(this.list().items ?? [])];
    return notes.find((note) => note.id === this.realId(id))?.title ?? 'Untitled';
  }
}
