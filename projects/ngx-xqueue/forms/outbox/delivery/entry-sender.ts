import {
  HttpClient,
  HttpContext,
  type HttpEvent,
  HttpEventType,
  HttpHeaders,
  HttpRequest,
  HttpResponse,
  type HttpResponseBase,
} from '@angular/common/http';
import { inject } from '@angular/core';
import { filter } from 'rxjs';
import { type LimitVerdict, plainVerdict } from '../../../answers/limit-verdict';
import { isUnanswered } from '../../../answers/read-failure';
import { responseBehind } from '../../../http/request/response-behind';
import { BEFORE_SEND, NOBODY_WAITS, ON_FEEDBACK } from '../../../http/request/sender-context';
import { type RedirectTest, watchRedirects } from '../../../http/request/watch-redirects';
import { lastValue } from '../../../promises/last-value';
import { OUTBOX_SANDBOX } from '../sandbox';
import type { Body } from '../storage/body';
import { urlOf } from '../storage/create-entry';
import type { StoredEntry } from '../storage/format';
import { bodyOf, isHtml } from '../storage/response-copy';
import { BOUNDARY, DIGITS, ExactRequest } from './exact-request';
import { pinUrl } from './pin-url';
import { allowedSilence, UploadWatch } from './upload-watch';

/** A body from this size on is an upload, whose progress is watched. */
const UPLOAD_BYTES = 64_000;
/** For an upload whose events an interceptor hides: a day. */
const LONGEST_UPLOAD_MS = 86_400_000;

/** How one request ended: with a server's `response` of any status, or else with an `error`. */
export interface Answer {
  readonly response?: HttpResponseBase;
  /** What the response says of the server's limit, as its route reads it. */
  readonly feedback?: LimitVerdict;
  /** The response's text, if it is an HTML page whose text could be had. */
  readonly page?: string;
  /** Whether the response came from a redirect's target, so that the write may have been applied. */
  readonly isRedirected?: boolean;
  readonly error?: unknown;
  /** Whether it is known never to have left, as when an interceptor has failed before sending it. */
  readonly isUnsent?: boolean;
  /** Whether it was given up for taking too long. */
  readonly isCutOff?: boolean;
}

/** The terms of one attempt to deliver an entry. */
export interface Attempt {
  readonly signal: AbortSignal;
  /** How many earlier attempts were cut off. */
  readonly cutOffs: number;
  /** May throw to stop a request. It is called again after any wait in a queue. */
  beforeSend(): void;
}

/** Sends entries through the app's `HttpClient`. Needs an injection context. */
export class EntrySender {
  readonly #http = inject(HttpClient);
  readonly #sandbox = inject(OUTBOX_SANDBOX, { optional: true });
  /** Whether the app's interceptors pass on the event that a request begins with. */
  showsSending = false;
  readonly #uploads = new UploadWatch();

  /** Sends an entry once, and never rejects. */
  async send(entry: StoredEntry, body: Body, attempt: Attempt): Promise<Answer> {
    const create = (): HttpRequest<unknown> => createRequest(entry, body, attempt);
    const answer = await this.exchange(create, body.size, attempt);
    const { response } = answer;
    if (!response || !isHtml(response)) return answer;
    const text = bodyOf(response) ?? (await this.#readRedirectTarget(entry, response, attempt));
    return typeof text === 'string' ? { ...answer, page: text } : answer;
  }

  /** Makes one request with a body of `size` bytes, and never rejects. */
  async exchange(
    create: () => HttpRequest<unknown>,
    size: number,
    attempt: Attempt,
  ): Promise<Answer> {
    let response: HttpResponseBase | undefined;
    let feedback: LimitVerdict | undefined;
    let isRedirected: RedirectTest | undefined;
    let hasLeft: boolean | undefined;
    const endWork = this.#sandbox?.beginWork();
    // The throttle calls this as it lets the request go.
    const beforeSend = (): void => {
      attempt.beforeSend();
      hasLeft = true;
    };
    const isResponse = (event: HttpEvent<unknown>): event is HttpResponse<unknown> => {
      hasLeft = true;
      this.showsSending ||= event.type === HttpEventType.Sent;
      return event instanceof HttpResponse;
    };
    try {
      attempt.signal.throwIfAborted();
      attempt.beforeSend();
      const request = pinUrl(create());
      isRedirected = watchRedirects(request);
      request.context.set(BEFORE_SEND, beforeSend).set(ON_FEEDBACK, (read) => {
        feedback = read;
      });
      const events = this.#http.request(request);
      const watched = isUpload(size) ? this.#uploads.watch(events, size, attempt.cutOffs) : events;
      hasLeft = false;
      response = await lastValue(watched.pipe(filter(isResponse)), attempt.signal);
      if (!response) throw new Error('ngx-xqueue: the request ended without a response');
    } catch (error) {
      response = responseBehind(error);
      if (!response || isUnanswered(response)) {
        const cause = response ? bodyOf(response) : error;
        const isUnsent = hasLeft === undefined || (!hasLeft && this.showsSending);
        return {
          error: response ?? error,
          isUnsent,
          isCutOff: Object(cause).name === 'TimeoutError',
        };
      }
    } finally {
      endWork?.();
    }
    // Without a route, only an error can be a refusal.
    if (response.status >= 400) feedback ??= plainVerdict(response);
    return { response, feedback, isRedirected: isRedirected?.(response) };
  }

  /** The fetch backend drops a body that is no JSON. The page that a redirect led to can be read again. */
  async #readRedirectTarget(
    entry: StoredEntry,
    { url, status }: HttpResponseBase,
    attempt: Attempt,
  ): Promise<unknown> {
    if (!url || status >= 300 || url === entry.resolvedUrl) return undefined;
    const init = { ...initOf(0, attempt), responseType: 'text' as const };
    const { response } = await this.exchange(() => new HttpRequest('GET', url, init), 0, attempt);
    return response?.status === 200 ? bodyOf(response) : undefined;
  }
}

type RequestInit = Pick<HttpRequest<unknown>, 'context' | 'timeout' | 'reportProgress'>;

/** What every request of the outbox has. */
export function initOf(size: number, { cutOffs }: Pick<Attempt, 'cutOffs'>): RequestInit {
  return {
    context: new HttpContext().set(NOBODY_WAITS, true),
    timeout: isUpload(size) ? LONGEST_UPLOAD_MS : allowedSilence(size, cutOffs),
    reportProgress: isUpload(size),
  };
}

function isUpload(size: number): boolean {
  return size >= UPLOAD_BYTES;
}

function createRequest(entry: StoredEntry, body: Body, attempt: Attempt): HttpRequest<unknown> {
  const given = new HttpHeaders(entry.headers);
  const headers = entry.ifMatch === undefined ? given : given.set('If-Match', entry.ifMatch);
  const init = { ...initOf(body.size, attempt), headers };
  if (!(body.value instanceof FormData) && !body.digits) {
    return new HttpRequest(entry.method, urlOf(entry), body.value, init);
  }
  // The id is random, so no field holds it by chance.
  init.context.set(BOUNDARY, `ngx-xqueue-${entry.id}`).set(DIGITS, body.digits ?? []);
  return new ExactRequest(entry.method, urlOf(entry), body.value, init);
}
