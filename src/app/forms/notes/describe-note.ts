import type { RecordError, RecordStatus } from 'ngx-xqueue/forms';
import { reasonOf } from '../server/reason-of';

const MESSAGES: Record<RecordStatus, string> = {
  loading: 'Loading…',
  saved: 'Saved on the server.',
  unsent: 'The server has not confirmed this yet.',
  invalid: 'A note needs a title. Until it has one, your edit stays on this device.',
  conflict: 'This note was also changed elsewhere.',
  refused: 'The server refused this edit.',
  unconfirmed: 'The answer was lost, so the server may or may not have this note.',
  unauthorized: 'You are signed out. Edits wait on this device.',
  missing: 'This note has been deleted.',
  failed: 'This note could not be loaded or stored.',
};

/** Where the open note stands, in the user's words. */
export function describeNote(
  status: RecordStatus,
  error: RecordError | undefined,
  isBeingDeleted: boolean,
): string {
  if (status === 'unsent' && isBeingDeleted)
    return 'The server has not confirmed the deletion yet.';
  if (status === 'loading' && error) return `This is the note as it was listed. ${reasonOf(error)}`;
  if (!error || status === 'unauthorized') return MESSAGES[status];
  return `${MESSAGES[status]} ${error.cause ? error.message : reasonOf(error)}`;
}
