import {
  type HttpClient,
  type HttpContext,
  type HttpEvent,
  HttpEventType,
  HttpHeaders,
  type HttpResponseBase,
} from '@angular/common/http';
import { filter, tap } from 'rxjs';
import type { HttpRequest, HttpResponse, HttpStack } from 'tus-js-client';
import { responseBehind } from '../../http/request/response-behind';
import { lastValue } from '../../promises/last-value';

/** What a server answers to the HEAD of an upload that it no longer has. */
const GONE = [403, 404, 410];

/** Sends the requests of one attempt through `HttpClient`, until `signal` aborts. */
export class HttpClientStack implements HttpStack {
  constructor(
    readonly http: HttpClient,
    readonly signal: AbortSignal,
    readonly context: HttpContext | undefined,
  ) {}

  createRequest(method: string, url: string): HttpRequest {
    return new StackRequest(this, method, url);
  }

  getName(): string {
    return 'HttpClient';
  }
}

class StackRequest implements HttpRequest {
  #headers = new HttpHeaders();
  #onProgress: ((bytesSent: number) => void) | undefined;

  constructor(
    private readonly stack: HttpClientStack,
    private readonly method: string,
    private readonly url: string,
  ) {}

  getMethod(): string {
    return this.method;
  }

  getURL(): string {
    return this.url;
  }

  setHeader(name: string, value: string): void {
    this.#headers = this.#headers.set(name, value);
  }

  getHeader(name: string): string | undefined {
    return this.#headers.get(name) ?? undefined;
  }

  setProgressHandler(handler: (bytesSent: number) => void): void {
    this.#onProgress = handler;
  }

  /**
   * Rejects for an error status too. Given one for a HEAD, such as a 503, tus-js-client would start
   * again from zero.
   */
  async send(body: Blob | null): Promise<HttpResponse> {
    try {
      return toTusResponse(await this.#request(body));
    } catch (error) {
      const response = responseBehind(error);
      if (this.method !== 'HEAD' || !response || !GONE.includes(response.status)) throw error;
      return toTusResponse(response);
    }
  }

  /** Never called: the attempt's signal ends its requests. */
  abort(): Promise<void> {
    return Promise.resolve();
  }

  getUnderlyingObject(): undefined {
    return undefined;
  }

  async #request(body: Blob | null): Promise<HttpResponseBase> {
    const { http, signal, context } = this.stack;
    const events = http.request(this.method, this.url, {
      body,
      context,
      headers: this.#headers,
      observe: 'events',
      reportProgress: !!body,
      responseType: 'text',
    });
    const followProgress = (event: HttpEvent<string>): void => {
      if (event.type === HttpEventType.UploadProgress) this.#onProgress?.(event.loaded);
    };
    const responses = events.pipe(
      tap(followProgress),
      filter((event) => event.type === HttpEventType.Response),
    );
    const response = await lastValue(responses, signal);
    if (response) return response;
    throw new Error(
      `ngx-xqueue: the ${this.method} of an upload ended with no response. An interceptor may have swallowed its error.`,
    );
  }
}

function toTusResponse(response: HttpResponseBase & { body?: string | null }): HttpResponse {
  return {
    getStatus: () => response.status,
    getHeader: (name) => response.headers.get(name) ?? undefined,
    getBody: () => response.body ?? '',
    getUnderlyingObject: () => response,
  };
}
