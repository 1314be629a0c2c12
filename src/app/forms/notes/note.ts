import type { OutboxEntry } from 'ngx-xqueue/forms';

export interface Note {
  readonly title: string;
  readonly text: string;
}

export interface ListedNote extends Note {
  readonly id: string;
}

export const NOTES_URL = '/api/forms/notes';

/** The note that an entry of the outbox writes, if it writes one. */
export function noteIdOf({ url }: OutboxEntry): string | undefined {
  return url?.split(`${NOTES_URL}/`)[1];
}
