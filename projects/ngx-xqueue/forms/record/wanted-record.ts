import {
  DestroyRef,
  EnvironmentInjector,
  ErrorHandler,
  inject,
  runInInjectionContext,
  untracked,
} from '@angular/core';
import { Owner } from '../../angular/owner/owner';
import type { Merge } from '../outbox/records/record-channel';
import type { Change, Fields } from '../values/change';
import { guardMerge, toFields } from './app-values';
import { OpenRecord, type OpenRecordTerms } from './open-record';
import type { RecordOptions } from './record';
import type { RecordForm } from './record-form';

/** The record that an editor's `url` and its user name now. Needs an injection context. */
export class WantedRecord<T, R> {
  readonly #owner = inject(Owner);
  readonly #lifetime = inject(DestroyRef);
  readonly #app = inject(EnvironmentInjector);
  readonly #errorHandler = inject(ErrorHandler, { optional: true });

  constructor(private readonly options: RecordOptions<T, R>) {}

  /** Reactive. */
  url(): string | undefined {
    const { url } = this.options;
    return typeof url === 'string' ? url : url();
  }

  /** The record as a list has it, if the app has one. Reactive. */
  initial(): Fields | undefined {
    const row = this.options.initial?.();
    return row ? toFields(row, 'initial()') : undefined;
  }

  /** Whether `record` is the one that the form is meant to show. Reactive. */
  is(record: OpenRecord | undefined): boolean {
    if (!record) return false;
    const { author } = record.terms;
    const [id, url] = [this.#owner.current(), this.url()];
    const isAt = url !== undefined && record.copy.channel.isAt(url);
    return isAt && (author.id === id || author.id === undefined || id === undefined);
  }

  /** The result may outlive the editor. Throws a `TypeError` for a bad URL. */
  open(url: string, form: RecordForm, onChange: () => void): OpenRecord {
    const {
      method = 'PUT',
      version,
      create = false,
      merge,
      createAt,
      envelope,
      headers = {},
      omit,
      idField,
    } = this.options;
    const terms: OpenRecordTerms = {
      url,
      author: this.#owner.authorOrUnknown(),
      create,
      createAt: typeof createAt === 'function' ? createAt() : createAt,
      headers,
      shape: {
        method,
        versionField: version?.field,
        envelope: typeof envelope === 'string' ? { answer: envelope } : envelope,
        omit,
        idField,
      },
      merge: guardMerge(merge as Merge | undefined, this.#errorHandler),
    };
    const onAnswer = (edit: Change, result: Fields): void => {
      if (untracked(() => !this.#lifetime.destroyed && this.is(record)))
        form.showAnswer(edit, result);
    };
    const record: OpenRecord = runInInjectionContext(
      this.#app,
      () => new OpenRecord(terms, form, onChange, onAnswer),
    );
    return record;
  }
}
