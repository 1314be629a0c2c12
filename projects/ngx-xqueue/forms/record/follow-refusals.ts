import { effect, type Signal, untracked } from '@angular/core';
import {
  type FieldErrorReader,
  FieldErrors,
  type FieldMessages,
} from '../field-errors/field-errors';
import type { RecordOptions, RecordRef } from './record';

/** Keeps the messages of a record's last refusal on its form. Needs an injection context. */
export function followRefusals<T, R>(
  record: Pick<RecordRef<R>, 'status' | 'error'>,
  form: unknown,
  { readFieldErrors }: RecordOptions<T, R>,
): Signal<FieldMessages> {
  const errors = new FieldErrors(form, readFieldErrors as FieldErrorReader | undefined);
  effect(() => {
    const [status, error] = [record.status(), record.error()];
    untracked(() => {
      if (status === 'saved' || status === 'loading') errors.reset();
      if (status !== 'refused') return;
      // It has this status only while the form shows what was refused.
      errors.onSubmit(undefined);
      errors.show(error);
    });
  });
  return errors.messages;
}
