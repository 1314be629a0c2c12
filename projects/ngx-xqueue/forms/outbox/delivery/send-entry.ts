import {
  type HttpClient,
  HttpHeaders,
  HttpRequest,
  HttpResponse,
  type HttpResponseBase,
} from '@angular/common/http';
import { xQueueContext } from 'ngx-xqueue/http';
import { ɵlastValue } from 'ngx-xqueue/angular/private';
import { ɵfeedbackOf, ɵON_FEEDBACK } from 'ngx-xqueue/http/private';
import { ɵBEFORE_SEND, ɵNOBODY_WAITS, ɵresponseBehind } from 'ngx-xqueue/http/private/light';
import type { ɵServerFeedback } from 'ngx-xqueue/throttle/private';
import { filter } from 'rxjs';
import type { Body } from '../storage/body';
import { urlOf } from '../storage/create-entry';
import type { StoredEntry } from '../storage/format';
import { BOUNDARY, FormRequest } from './form-request';

/** How one attempt ended: with a `response` of any status, or else with an `error`. */
export interface Answer {
  readonly response?: HttpResponseBase;
  /** What the response says of the server's limit, as its route reads it. */
  readonly feedback?: ɵServerFeedback;
  readonly error?: unknown;
}

/** A connection that hangs must not stop the lane: a minute, and the upload at 10 kB a second. */
export function timeoutFor({ size }: Body): number {
  return 60_000 + Math.ceil(size / 10);
}

/**
 * Sends an entry once, and never rejects. `beforeSend` may throw to stop it, and is called again
 * after any wait in a queue.
 */
export async function sendEntry(
  http: HttpClient,
  entry: StoredEntry,
  body: Body,
  signal: AbortSignal,
  beforeSend: () => void,
): Promise<Answer> {
  let response: HttpResponseBase | undefined;
  let feedback: ɵServerFeedback | undefined;
  try {
    beforeSend();
    const request = createRequest(entry, body);
    request.context.set(ɵBEFORE_SEND, beforeSend).set(ɵON_FEEDBACK, (read) => {
      feedback = read;
    });
    const responses = http.request(request).pipe(filter((event) => event instanceof HttpResponse));
    response = await ɵlastValue(responses, signal);
    if (!response) throw new Error('ngx-xqueue: the request ended without a response');
  } catch (error) {
    response = ɵresponseBehind(error);
    if (!response) return { error };
  }
  // Without a route, only an error can be a refusal.
  if (response.status >= 400) feedback ??= ɵfeedbackOf(response);
  return { response, feedback };
}

function createRequest(entry: StoredEntry, body: Body): HttpRequest<unknown> {
  const init = {
    headers: new HttpHeaders(entry.headers),
    context: xQueueContext({ retry: { retries: 0 } }).set(ɵNOBODY_WAITS, true),
    timeout: timeoutFor(body),
  };
  if (!(body.value instanceof FormData)) {
    return new HttpRequest(entry.method, urlOf(entry), body.value, init);
  }
  // The id is random, so no field holds it by chance.
  init.context.set(BOUNDARY, `ngx-xqueue-${entry.id}`);
  return new FormRequest(entry.method, urlOf(entry), body.value, init);
}
