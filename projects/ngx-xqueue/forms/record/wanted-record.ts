import { EnvironmentInjector, ErrorHandler, inject, runInInjectionContext } from '@angular/core';
import { type ɵFields, type ɵMerge, ɵOwner } from 'ngx-xqueue/forms/private';
import { guardMerge } from './app-values';
import { OpenRecord, type OpenRecordTerms } from './open-record';
import type { RecordOptions } from './record';

/** The record that an editor's `url` and its user name now. Needs an injection context. */
export class WantedRecord<T> {
  readonly #owner = inject(ɵOwner);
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
  open(url: string, blank: ɵFields, onChange: () => void): OpenRecord {
    const { method = 'PUT', version, create = false, merge } = this.options;
    const terms: OpenRecordTerms = {
      url,
      author: this.#owner.authorOrUnknown(),
      method,
      create,
      versionField: version?.field,
      merge: guardMerge(merge as ɵMerge | undefined, this.#errorHandler),
    };
    return runInInjectionContext(this.#app, () => new OpenRecord(terms, blank, onChange));
  }
}
