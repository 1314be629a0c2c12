import { assertInInjectionContext, type Injector, runInInjectionContext } from '@angular/core';
import { check, checkFields } from '../../util/options/check';
import { rules } from '../../util/options/rules';
import { warnOfUnusedOptions } from '../../util/options/warn-of-unused-options';
import { resumableWorker, type UploadWorker } from './resumable-worker';
import type { S3Api } from './s3-api';
import { S3Transfer } from './s3-transfer';

declare const ngDevMode: unknown;

/** The options of `s3Upload`: five functions that call the app's own API. */
export interface S3UploadOptions<Input, Upload, Result> extends S3Api<Input, Upload, Result> {
  /**
   * Names where `create` puts the file, such as a folder's id. A file that is picked again goes on only
   * if this gives the same. Default: the page's path and query, and the code of `create`.
   */
  destination?: (file: Input) => string;
  /** For calls outside an injection context. */
  injector?: Injector;
}

const FUNCTIONS = ['create', 'signPart', 'listParts', 'complete', 'abort'] as const;

/**
 * Makes a worker for `injectTasks` that uploads a file straight to S3, or a look-alike, in signed parts.
 * A retry, or the same file picked again after a reload, sends only the parts that the bucket lacks.
 *
 * Throws for a bad option, without `withOwner`, and outside an injection context.
 *
 * @example
 * const upload = s3Upload({
 *   create: (file: File) => http.post<object>('/api/uploads', { name: file.name }),
 *   signPart: (upload, part) => http.post<{ url: string }>('/api/uploads/sign', { ...upload, part }),
 *   listParts: (upload) => http.post<S3Part[]>('/api/uploads/parts', upload),
 *   complete: (upload, parts) => http.post('/api/uploads/complete', { ...upload, parts }),
 *   abort: (upload) => http.post('/api/uploads/abort', upload),
 * });
 */
export function s3Upload<Upload, Result, Input extends Blob = File>(
  options: S3UploadOptions<Input, Upload, Result>,
): UploadWorker<Input, Result> {
  const { injector, destination, ...api } = checkFields(options, { destination: rules.function });
  if (injector) return runInInjectionContext(injector, () => s3Upload({ ...api, destination }));
  assertInInjectionContext(s3Upload);
  for (const name of FUNCTIONS) check(name, api[name], rules.function);
  if (typeof ngDevMode === 'undefined' || ngDevMode)
    warnOfUnusedOptions(options, [...FUNCTIONS, 'destination', 'injector'], 's3Upload');
  /** A file's upload goes on after the user has left the page on which it began. */
  const pages = new WeakMap<Blob, string>();
  return resumableWorker<Input, Upload, Result>({
    name: 's3Upload',
    destinationOf: (file) => {
      if (destination) return destination(file);
      if (!pages.has(file)) pages.set(file, location.pathname + location.search);
      return [pages.get(file), `${api.create}`];
    },
    send: (file, attempt) => new S3Transfer(api, file, attempt).run(),
    discard: (upload) => api.abort(upload),
  });
}
