import {
  HttpBackend,
  HttpClient,
  type HttpEvent,
  HttpEventType,
  HttpRequest,
  HttpResponse,
  type HttpResponseBase,
} from '@angular/common/http';
import { inject } from '@angular/core';
import { filter, first, type Observable } from 'rxjs';
import { injectClock } from '../../../angular/inject-clock';
import { answerKind } from '../../../answers/answer-kind';
import { isPage } from '../../../answers/is-page';
import { isUnanswered } from '../../../answers/read-failure';
import { isBehindPortal, isReachable } from '../../../browser/is-reachable';
import { readLocal, tryWriteLocal } from '../../../browser/local-storage';
import { responseBehind } from '../../../http/request/response-behind';
import { watchClones } from '../../../http/request/watch-redirects';
import { lastValue } from '../../../promises/last-value';
import { resolveUrl, urlOf } from '../storage/create-entry';
import type { StoredEntry } from '../storage/format';
import { isHtml } from '../storage/response-copy';
import { failure, type Failure } from './classify-answer';
import { type Answer, type Attempt, type EntrySender, initOf } from './entry-sender';

/** An answer vouches for its origin for this long, but not for an entry made well after its request. */
const FRESH_MS = { waiting: 3000, madeLater: 250 };
const TIMEOUT_MS = 15_000;
/** After so many tries, an answer that CORS hides is taken to be the server's, and no gateway's. */
const HIDDEN_TRIES = 5;

/**
 * Asks by a HEAD whether a server is there, before a write that must not be sent twice. So an outage
 * that began earlier never puts the write in doubt. Needs an injection context.
 */
export class OriginCheck {
  readonly #http = inject(HttpClient);
  readonly #backend = inject(HttpBackend);
  readonly #clock = injectClock();
  /** By the origin of the entry's own URL: its last answer. `portal` has the marks of one that was a page. */
  readonly #lastAnswers = new Map<string, { sentAt: number; at: number; portal?: string }>();

  constructor(
    private readonly name: string,
    private readonly sender: EntrySender,
  ) {}

  /** Takes note of how any request has ended. */
  note({ resolvedUrl }: StoredEntry, { response }: Answer, sentAt: number): void {
    const origin = new URL(resolvedUrl).origin;
    if (!response || isGateway(response)) return void this.#lastAnswers.delete(origin);
    const portal = isPage(response) ? marksOf(response) : undefined;
    this.#lastAnswers.set(origin, { sentAt, at: this.#clock.now(), portal });
  }

  isFresh({ resolvedUrl }: StoredEntry, seenAt: number): boolean {
    const last = this.#lastAnswers.get(new URL(resolvedUrl).origin);
    if (!last || last.portal) return false;
    return (
      last.at >= this.#clock.now() - FRESH_MS.waiting && last.sentAt >= seenAt - FRESH_MS.madeLater
    );
  }

  /** Why the entry has to wait, if it has. `failures` counts its failed tries. */
  async check(
    entry: StoredEntry,
    attempt: Attempt,
    failures: number,
  ): Promise<Failure | undefined> {
    const { response, url, error } = await this.#ask(entry, attempt);
    const portal = this.#lastAnswers.get(new URL(entry.resolvedUrl).origin)?.portal;
    const address = url ? resolveUrl(url) : undefined;
    const isForeign = !!address && address.origin !== location.origin;
    // Whether the page may read this endpoint's answer to a HEAD.
    const key = `${this.name} head ${address?.origin}${address?.pathname.replace(/[^/]*\d[^/]*/g, '*')}`;
    const isPortal =
      !!response?.ok &&
      (marksOf(response) === portal || (isHtml(response) && (await isBehindPortal())));
    if (response && !isGateway(response) && !isPortal) {
      if (isForeign) tryWriteLocal(key, 'shown');
      return undefined;
    }
    const known = readLocal(key);
    const mayBeHidden = !response && isForeign && known !== 'shown';
    if (mayBeHidden && (known || failures >= HIDDEN_TRIES) && (await isReachable(url))) {
      tryWriteLocal(key, 'hidden');
      return undefined;
    }
    return failure(
      'waiting',
      { response, error },
      'The server does not answer a HEAD, so nothing is sent',
    );
  }

  /**
   * The interceptors say where the request would go. It is then sent past them, so that no app shows
   * its 404 as an error, and bare, so that it needs no preflight.
   */
  async #ask(entry: StoredEntry, attempt: Attempt): Promise<Answer & { url?: string }> {
    const draft = new HttpRequest('HEAD', urlOf(entry), initOf(0, attempt));
    let url = draft.urlWithParams;
    watchClones(draft, (clone) => (url = clone.urlWithParams));
    const isStart = ({ type }: HttpEvent<unknown>): boolean =>
      type === HttpEventType.Sent || type === HttpEventType.Response;
    const responsesOf = (events: Observable<HttpEvent<unknown>>): Observable<HttpResponseBase> =>
      events.pipe(filter((event) => event instanceof HttpResponse));
    try {
      attempt.beforeSend();
      const start = await lastValue(this.#http.request(draft).pipe(first(isStart)), attempt.signal);
      if (start instanceof HttpResponse) return { response: start };
      this.sender.showsSending = true;
      const init = { timeout: TIMEOUT_MS, responseType: 'text' as const };
      // A query of its own keeps caches and Angular's service worker from answering.
      const bare = new HttpRequest(
        'HEAD',
        `${url.split(/[?#]/)[0]}?ngsw-bypass=${Date.now()}`,
        init,
      );
      return {
        url,
        response: await lastValue(responsesOf(this.#backend.handle(bare)), attempt.signal),
      };
    } catch (error) {
      const response = responseBehind(error);
      return response && !isUnanswered(response) ? { url, response } : { url, error };
    }
  }
}

function isGateway({ status }: HttpResponseBase): boolean {
  const kind = answerKind(status);
  return kind === 'unreachable' || kind === 'unavailable' || status === 511;
}

/** A portal answers every address alike, and a HEAD has no body to go by. */
function marksOf({ headers }: HttpResponseBase): string {
  return ['Content-Type', 'Server', 'ETag'].map((name) => headers.get(name)).join();
}
