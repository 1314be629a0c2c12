import { EnvironmentInjector, ErrorHandler, inject, runInInjectionContext } from '@angular/core';
import { Owner } from '../../angular/owner/owner';
import type { Merge } from '../outbox/records/record-channel';
import type { Fields } from '../values/change';
import { guardMerge } from './app-values';
import { OpenRecord, type OpenRecordTerms } from './open-record';
import type { RecordOptions } from './record';

/** The record that an editor's `url` and its user name now. Needs an injection context. */
export class WantedRecord<T> {
  readonly #owner = inject(Owner);
  readonly #app = inject(EnvironmentInjector);
  readonly #errorHandler = inject(ErrorHandler, { optional: true });

  constructor(private readonly options: RecordOptions<T>) {}

  /** Reactive. */
  url(): string | undefined {
    const { url } = this.options;
    return typeof url === 'string' ? url : url();
  }

  /** Whether `record` is the one that the form is meant to show. Reactive. */
  is(record: OpenRecord | undefined): boolean {
    if (!record) return false;
    const { url, author } = record.terms;
    const id = this.#owner.current();
    return url === this.url() && (author.id === id || author.id === undefined || id === undefined);
  }

  /** The result may outlive the editor. Throws a `TypeError` for a bad URL. */
  open(url: string, blank: Fields, onChange: () => void): OpenRecord {
    const { method = 'PUT', version, create = false, merge } = this.options;
    const terms: OpenRecordTerms = {
      url,
      author: this.#owner.authorOrUnknown(),
      method,
      create,
      versionField: version?.field,
      merge: guardMerge(merge as Merge | undefined, this.#errorHandler),
    };
    return runInInjectionContext(this.#app, () => new OpenRecord(terms, blank, onChange));
  }
}
