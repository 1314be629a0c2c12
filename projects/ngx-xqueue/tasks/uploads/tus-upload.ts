import { HttpClient, type HttpContext } from '@angular/common/http';
import {
  assertInInjectionContext,
  inject,
  type Injector,
  runInInjectionContext,
} from '@angular/core';
import type { OwnerId } from '../../angular/owner/owner';
import { readLocal, tryWriteLocal } from '../../browser/local-storage';
import { check, checkFields } from '../../util/options/check';
import { methodRule, type Rule, rules } from '../../util/options/rules';
import { warnOfUnusedOptions } from '../../util/options/warn-of-unused-options';
import { resumableWorker, type UploadWorker } from './resumable-worker';
import { type TusResult, type TusServer, TusTransfer } from './tus-transfer';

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

/**
 * Makes a worker for `injectTasks` that uploads a file to a tus server, through `HttpClient`. A
 * retry, or the same file picked again after a reload, sends only what the server lacks.
 *
 * A task fails with the request's own error, or with a `NotReadableError` if its file has changed
 * or gone. Throws for a bad option, without `withOwner`, and outside an injection context.
 *
 * @example
 * const uploads = injectTasks(tusUpload({ endpoint: '/files' }), { concurrency: 3 });
 */
export function tusUpload<Input extends Blob = File>(
  options: TusUploadOptions<Input>,
): UploadWorker<Input, TusResult> {
  const { injector, ...rest } = checkOptions(options);
  if (injector) return runInInjectionContext(injector, () => tusUpload(rest));
  assertInInjectionContext(tusUpload);
  const { endpoint, chunkSize = DEFAULT_CHUNK_SIZE, context } = rest;
  const http = inject(HttpClient);
  const server: TusServer = {
    endpoint,
    chunkSize,
    request: (method, url, headers, body) =>
      http.request(method, url, {
        body,
        context,
        headers: { 'Tus-Resumable': '1.0.0', ...headers },
        observe: 'events',
        reportProgress: !!body,
        responseType: 'text',
      }),
  };
  return resumableWorker<Input, string, TusResult>({
    name: 'tusUpload',
    destinationOf: (file) => [endpoint, metadataOf(file, rest)],
    takeOldAddress: (file, owner) => takeOldAddress(endpoint, file, metadataOf(file, rest), owner),
    send: (file, attempt) => new TusTransfer(server, file, metadataOf(file, rest), attempt).run(),
    discard: (url) => server.request('DELETE', url),
  });
}

/** Release 1.0 stored no owner, so its address is taken only where there is none, or the metadata names them. */
function takeOldAddress(
  endpoint: string,
  file: Blob,
  metadata: Record<string, string>,
  owner: OwnerId,
): string | undefined {
  if (owner !== null && !Object.values(metadata).includes(owner!)) return undefined;
  const { name, lastModified } = file as Partial<File>;
  const key = `ngx-xqueue tus ${JSON.stringify([endpoint, name, file.size, lastModified, metadata])}`;
  const address = readLocal(key);
  tryWriteLocal(key, undefined);
  return address;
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
