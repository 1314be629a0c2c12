export interface Note {
  readonly title: string;
  readonly text: string;
}

export interface ListedNote extends Note {
  readonly id: string;
}

export const NOTES_URL = '/api/forms/notes';

/** The note at an address, if one is there. */
export function noteIdOf(url: string | undefined): string | undefined {
  return url?.split(`${NOTES_URL}/`)[1];
}
