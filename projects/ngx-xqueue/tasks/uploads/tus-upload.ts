import { HttpClient, type HttpContext } from '@angular/common/http';
import { assertInInjectionContext, inject, type Injector } from '@angular/core';
import { check, checkFields } from '../../util/options/check';
import { methodRule, type Rule, rules } from '../../util/options/rules';
import { warnOfUnusedOptions } from '../../util/options/warn-of-unused-options';
import type { TaskWorkerOptions } from '../task-worker';
import { checkReadable } from './check-readable';
import { HttpClientStack } from './http-client-stack';
import { transfer, type TusResult } from './transfer';
import { UploadAddresses } from './upload-addresses';

declare const ngDevMode: unknown;

/** The options of `tusUpload`. */
export interface TusUploadOptions<Input extends Blob = File> {
  /** The address at which the tus server creates uploads. */
  endpoint: string;
  /**
   * What the server is told of a file, beside `filename` and `filetype`. An upload goes on only if
   * this gives the same as when it began.
   */
  metadata?: (file: Input) => Record<string, string>;
  /** Most bytes in one request: an integer from 1, or `Infinity`. Default: 8 MiB. */
  chunkSize?: number;
  /** Given to each request, for the app's interceptors and for `xQueueContext`. */
  context?: HttpContext;
  /** For calls outside an injection context. */
  injector?: Injector;
}

const DEFAULT_CHUNK_SIZE = 8 * 1024 * 1024;

const ADDRESS: Rule = {
  description: 'a URL',
  accepts: (value) => typeof value === 'string' && value !== '',
};

const METADATA_KEY: Rule = {
  description: 'ASCII text with no space or comma',
  accepts: (key) => /^[!-+\--~]+$/.test(key as string),
};

const BLOB: Rule = { description: 'a File or a Blob', accepts: (value) => value instanceof Blob };

/**
 * Makes a worker for `injectTasks` that uploads a file to a tus server, through `HttpClient`. A
 * retry, or the same file picked again after a reload, sends only what the server lacks. It needs
 * the package tus-js-client.
 *
 * A task fails with the request's own error, or with a `NotReadableError` if its file has changed
 * or gone. Throws a `TypeError` for a bad option, and outside an injection context.
 *
 * @example
 * const uploads = injectTasks(tusUpload({ endpoint: '/files' }), { retry: tusRetry() });
 */
export function tusUpload<Input extends Blob = File>(
  options: TusUploadOptions<Input>,
): (file: Input, options: TaskWorkerOptions) => Promise<TusResult> {
  const { endpoint, chunkSize = DEFAULT_CHUNK_SIZE, context, injector } = checkOptions(options);
  if (!injector) assertInInjectionContext(tusUpload);
  const http = injector ? injector.get(HttpClient) : inject(HttpClient);
  const addresses = new UploadAddresses(endpoint);

  return async (file, task) => {
    check('the input of tusUpload', file, BLOB);
    const metadata = metadataOf(file, options);
    await checkReadable(file);
    const address = addresses.take(file, metadata);
    const httpStack = new HttpClientStack(http, task.signal, context);
    try {
      const result = await transfer(
        file,
        { endpoint, chunkSize, metadata, httpStack },
        address,
        task,
      );
      address.forget();
      return result;
    } catch (error) {
      address.release();
      // A browser reports a file that it cannot read as a network error.
      if (!task.signal.aborted) await checkReadable(file);
      throw error;
    }
  };
}

function checkOptions<Input extends Blob>(
  options: TusUploadOptions<Input>,
): TusUploadOptions<Input> {
  const ownRules = {
    metadata: rules.function,
    chunkSize: rules.count,
    context: methodRule('an HttpContext', 'has'),
    injector: methodRule('an Injector', 'get'),
  };
  const checked = checkFields(options, ownRules);
  if (typeof ngDevMode === 'undefined' || ngDevMode) {
    warnOfUnusedOptions(checked, ['endpoint', ...Object.keys(ownRules)], 'tusUpload');
  }
  check('endpoint', checked.endpoint, ADDRESS);
  return checked;
}

function metadataOf<Input extends Blob>(
  file: Input,
  { metadata }: TusUploadOptions<Input>,
): Record<string, string> {
  const own = metadata ? check('metadata()', metadata(file), rules.object) : {};
  for (const [key, value] of Object.entries(own)) {
    check('a key of metadata()', key, METADATA_KEY);
    check(`metadata().${key}`, value, rules.string);
  }
  return {
    ...(file instanceof File && { filename: file.name }),
    ...(file.type && { filetype: file.type }),
    ...own,
  };
}
