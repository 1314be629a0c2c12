import { type HttpClient, HttpErrorResponse, type HttpResponseBase } from '@angular/common/http';
import { ɵlastValue } from 'ngx-xqueue/private/angular';
import { xQueueContext, ɵBEFORE_SEND } from 'ngx-xqueue/http';
import type { Body } from '../storage/body';
import { urlOf } from '../storage/create-entry';
import type { StoredEntry } from '../storage/format';

/**
 * Sends an entry once, and rejects unless the server took it. `beforeSend` may throw to stop it,
 * and is called again after any wait in a queue.
 */
export async function sendEntry(
  http: HttpClient,
  entry: StoredEntry,
  { value, size }: Body,
  signal: AbortSignal,
  beforeSend: () => void,
): Promise<HttpResponseBase> {
  beforeSend();
  const request = http.request(entry.method, urlOf(entry), {
    body: value,
    headers: entry.headers,
    context: xQueueContext({ retry: { retries: 0 } }).set(ɵBEFORE_SEND, beforeSend),
    // A connection that hangs must not stop the lane: a minute, and the upload at 10 kB a second.
    timeout: 60_000 + Math.ceil(size / 10),
    observe: 'response',
  });
  try {
    const response = await ɵlastValue(request, signal);
    if (!response) throw new Error('The request ended without a response');
    return response;
  } catch (thrown) {
    const error = unwrap(thrown);
    // A 2xx whose body is no JSON comes as an error.
    if (error instanceof HttpErrorResponse && error.status >= 200 && error.status < 300)
      return error;
    throw error;
  }
}

/** The response behind an error that an interceptor has put in its place, if it can be told. */
function unwrap(error: unknown): unknown {
  const { cause, status } = Object(error);
  if (error instanceof HttpErrorResponse) return error;
  if (cause instanceof HttpErrorResponse) return cause;
  return status >= 400 && status < 600 ? new HttpErrorResponse({ status: +status }) : error;
}
