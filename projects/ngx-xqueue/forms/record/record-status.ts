import { NO_ID } from '../outbox/delivery/local-ids';
import type { OpenRecord } from './open-record';
import type { RecordError, RecordStatus } from './record';

/** What the form adds to a record's state. */
export interface FormState {
  /** Why the form cannot be read or written, or the record not be opened. */
  readonly error: unknown;
  /** Whether it shows something that is not in the record's local change yet. */
  readonly hasUnseenEdit: boolean;
  readonly isInvalid: boolean;
}

export interface RecordState {
  readonly status: RecordStatus;
  readonly error?: RecordError;
}

/** The first that applies, from what most needs the user down to `saved`. */
export function stateOf(record: OpenRecord | undefined, form: FormState): RecordState {
  const cause = form.error ?? record?.storeError ?? record?.copy.storageError;
  if (cause !== undefined) {
    return {
      status: 'failed',
      error: { status: 0, message: Object(cause).message ?? `${cause}`, cause },
    };
  }
  if (!record) return { status: 'loading' };
  const { copy } = record;
  const [first] = record.entries();
  const isEdited = record.hasLocalEdit || form.hasUnseenEdit;
  if (record.conflict()) return { status: 'conflict' };
  if (first?.state === 'unconfirmed')
    return {
      status: first.error?.message === NO_ID ? 'failed' : 'unconfirmed',
      error: first.error,
    };
  if (first?.state === 'unauthorized') return { status: 'unauthorized', error: first.error };
  if (record.isMissing && !record.isBeingRemoved && !copy.isStoring) return { status: 'missing' };
  if (first?.state === 'unreadable') return { status: 'failed', error: first.error };
  const isRefused = first?.state === 'parked' && !isEdited && !copy.isStoring;
  if (isRefused && !record.isMissing) return { status: 'refused', error: first.error };

  const { readFailure } = copy;
  if (readFailure && !copy.isSending) {
    // A list's row stands in while the server cannot be asked.
    const isStandingIn = readFailure.state === 'waiting' && copy.initial && !copy.isLoaded;
    if (isStandingIn && isEdited)
      return { status: form.isInvalid ? 'invalid' : 'unsent', error: readFailure.error };
    if (isStandingIn) return { status: 'loading', error: readFailure.error };
    const status = readFailure.state === 'unauthorized' ? 'unauthorized' : 'failed';
    return { status, error: readFailure.error };
  }
  if (!copy.isLoaded && !copy.isSending) return { status: 'loading' };
  if (isEdited && form.isInvalid) return { status: 'invalid' };
  if (isEdited || copy.isSending || !copy.snapshot?.value)
    return { status: 'unsent', error: first?.state === 'parked' ? undefined : first?.error };
  if (record.isShowingCopy) return { status: 'saved' };
  return { status: record.hasShownRecord ? 'unsent' : 'loading' };
}
