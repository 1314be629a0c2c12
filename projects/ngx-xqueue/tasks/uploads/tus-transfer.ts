import { type HttpEvent, HttpEventType, type HttpResponse } from '@angular/common/http';
import { type Observable, tap } from 'rxjs';
import { isPage } from '../../answers/is-page';
import { readFailure } from '../../answers/read-failure';
import type { UploadAttempt } from './resumable-worker';
import { missingHeader, pageError } from './upload-errors';

/** A finished upload. */
export interface TusResult {
  /** Its address on the server. */
  readonly url: string;
  /** The answer by which the server has accepted its last byte. */
  readonly response: HttpResponse<string>;
}

export interface TusServer {
  readonly endpoint: string;
  readonly chunkSize: number;
  request(
    method: string,
    url: string,
    headers?: Record<string, string>,
    body?: Blob,
  ): Observable<HttpEvent<string>>;
}

/** What a server answers for an upload that it no longer has. */
const GONE: readonly unknown[] = [404, 410];

/** The tasks whose file has gone a second time, since the server did not confirm the first. */
const resent = new WeakSet<object>();

/** One attempt at an upload, by the core of tus 1.0 and its creation extension. */
export class TusTransfer {
  constructor(
    private readonly server: TusServer,
    private readonly file: Blob,
    private readonly metadata: Record<string, string>,
    private readonly attempt: UploadAttempt<string>,
  ) {}

  async run(): Promise<TusResult> {
    const { place } = this.attempt;
    const offset =
      place.address === undefined ? undefined : await this.#storedOffset(place.address);
    const upload = (): Promise<TusResult> => this.#create();
    const first = offset === undefined ? upload() : this.#sendFrom(place.address!, offset);
    return first.catch((error) =>
      place.address === undefined && isGone(error) ? upload() : Promise.reject(error),
    );
  }

  /** `undefined` if the upload has to start anew. */
  async #storedOffset(url: string): Promise<number | undefined> {
    const { place, run } = this.attempt;
    const offset = await this.#ask('HEAD', url).then(offsetOf, async (error) => {
      const isLost =
        isGone(error) || readFailure(error)?.status === 403 || (await this.#isDead(url, error));
      return isLost ? undefined : Promise.reject(error);
    });
    this.attempt.signal.throwIfAborted();
    if (offset !== undefined && offset < this.file.size) return offset;
    place.keep(undefined);
    if (offset === undefined) return undefined;
    // A server stores the last byte before it decides on the file, and a HEAD does not tell how it did.
    if (resent.has(run))
      throw new Error('ngx-xqueue: the server got the whole file twice, and did not confirm it');
    resent.add(run);
    return undefined;
  }

  /** Whether an address that lies elsewhere gives no answer, although the endpoint does. */
  async #isDead(url: string, error: unknown): Promise<boolean> {
    const { endpoint } = this.server;
    const [address, home] = [url, endpoint].map((each) => new URL(each, document.baseURI).href);
    const isSilentAt = (each: string): Promise<boolean> =>
      this.#ask('HEAD', each).then(() => false, isSilent);
    if (!isSilent(error) || address.startsWith(home)) return false;
    return !(await isSilentAt(endpoint)) && isSilentAt(url);
  }

  async #create(): Promise<TusResult> {
    const { file, attempt } = this;
    const { endpoint } = this.server;
    const metadata = Object.entries(this.metadata).map(
      ([key, value]) => `${key} ${toBase64(value)}`,
    );
    const response = await this.#ask('POST', endpoint, {
      'Upload-Length': `${file.size}`,
      ...(metadata.length && { 'Upload-Metadata': metadata.join() }),
    });
    const location = response.headers.get('Location');
    if (!location) throw missingHeader('Location');
    // An interceptor that adds a base to the endpoint has to add it to this too.
    const isKeptRelative = location.startsWith('/') && !URL.canParse(endpoint);
    const url = isKeptRelative
      ? location
      : new URL(location, new URL(endpoint, document.baseURI)).href;
    if (!file.size) return { url, response };
    attempt.place.keep(url);
    return this.#sendFrom(url, 0);
  }

  async #sendFrom(url: string, start: number): Promise<TusResult> {
    const { file, attempt } = this;
    attempt.resumeAt(start);
    for (let offset = start; ;) {
      const headers = {
        'Upload-Offset': `${offset}`,
        'Content-Type': 'application/offset+octet-stream',
      };
      const chunk = file.slice(offset, Math.min(offset + this.server.chunkSize, file.size));
      // Without progress events, any moment of the last chunk may be its end.
      attempt.setFinishing(offset + chunk.size === file.size);
      const onBytes = (bytes: number): void => {
        attempt.report(offset + bytes);
        attempt.setFinishing(offset + bytes >= file.size);
      };
      const response = await this.#ask('PATCH', url, headers, chunk, onBytes).catch((error) => {
        if (isGone(error)) attempt.place.keep(undefined);
        throw error;
      });
      const next = offsetOf(response);
      if (next >= file.size) return { url, response };
      if (!(next > offset)) throw new Error('ngx-xqueue: the server has stored nothing of a chunk');
      offset = next;
      attempt.report(offset);
    }
  }

  async #ask(
    method: string,
    url: string,
    headers?: Record<string, string>,
    body?: Blob,
    onBytes?: (bytes: number) => void,
  ): Promise<HttpResponse<string>> {
    const onEvent = (event: HttpEvent<string>): unknown =>
      event.type === HttpEventType.UploadProgress && onBytes?.(event.loaded);
    const last = await this.attempt.call(() =>
      this.server.request(method, url, headers, body).pipe(tap(onEvent)),
    );
    const response = last as HttpResponse<string>;
    const isOthers =
      method === 'HEAD' &&
      !response.headers.has('Upload-Offset') &&
      /html/.test(response.headers.get('Content-Type') ?? '');
    if (isOthers || isPage(response)) throw pageError(url);
    return response;
  }
}

function offsetOf({ headers }: HttpResponse<string>): number {
  const offset = headers.get('Upload-Offset');
  if (offset === null) throw missingHeader('Upload-Offset');
  return +offset;
}

function isGone(error: unknown): boolean {
  return GONE.includes(readFailure(error)?.status);
}

function isSilent(error: unknown): boolean {
  const failure = readFailure(error);
  return !failure || failure.isUnanswered || failure.isPage;
}

function toBase64(text: string): string {
  return btoa(String.fromCharCode(...new TextEncoder().encode(text)));
}
