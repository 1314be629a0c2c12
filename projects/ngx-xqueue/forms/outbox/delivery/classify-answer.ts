import { HttpErrorResponse, type HttpResponseBase } from '@angular/common/http';
import { ɵcheck, ɵrules } from 'ngx-xqueue/private';
import type { OutboxContext } from '../outbox-context';
import type { StoredEntry } from '../storage/format';
import { bodyOf, toHttpResponse } from '../storage/response-copy';
import type { OutboxFailure } from '../types';
import type { Answer } from './send-entry';
import { isSignInRedirect } from './sign-in-redirect';

const LONGEST_HOLD_MS = 3_600_000;
const LONGEST_BODY = 10_000;
const TRANSIENT = [0, 408, 425];
const PERMANENT_SERVER_ERRORS = [501, 505];

export interface Failure {
  /** The entry's next state. One that is `waiting` is sent again. */
  readonly state: 'waiting' | 'unauthorized' | 'parked';
  readonly error: OutboxFailure;
  /** How long the server asked the sender to wait. */
  readonly wait?: number;
}

/** Why an attempt has failed and what follows, or `undefined` if the entry is delivered. */
export function classifyAnswer(
  answer: Answer,
  entry: StoredEntry,
  { settings, callApp }: OutboxContext,
  isConflictTransient: boolean,
): Failure | undefined {
  const { response } = answer;
  if (!response)
    return { state: 'waiting', error: { status: 0, message: messageOf(answer.error) } };
  const { status } = response;
  const failure = (state: Failure['state'], message?: string): Failure => ({
    state,
    error: describe(response, message),
  });

  let isDelivered: boolean | undefined;
  try {
    if (status && settings.isDelivered) {
      isDelivered = callApp(() => settings.isDelivered!(toHttpResponse(response)));
    }
    // A promise would count every answer as a delivery.
    if (isDelivered !== undefined) ɵcheck('isDelivered()', isDelivered, ɵrules.boolean);
  } catch (error) {
    return failure('parked', `isDelivered failed: ${messageOf(error)}`);
  }
  if (isDelivered) return undefined;

  if (status === 401) return failure('unauthorized');
  if (isSignInRedirect(entry, response)) {
    return failure('unauthorized', 'The request was redirected to a sign-in page');
  }
  if (answer.feedback?.isThrottled) {
    const { retryAfter, exhaustedFor } = answer.feedback;
    const wait = Math.min(retryAfter ?? exhaustedFor, LONGEST_HOLD_MS);
    const reason = status < 400 ? 'The route calls the answer throttled' : undefined;
    return { ...failure('waiting', reason), wait };
  }
  if (status >= 200 && status < 300) {
    return isDelivered === false ? failure('parked', 'isDelivered refused the answer') : undefined;
  }
  const isTransient =
    TRANSIENT.includes(status) ||
    (status >= 500 && !PERMANENT_SERVER_ERRORS.includes(status)) ||
    (status === 409 && isConflictTransient);
  return failure(isTransient ? 'waiting' : 'parked');
}

/** The text of anything that was thrown. */
export function messageOf(error: unknown): string {
  return String((error as Error | undefined)?.message ?? error);
}

function describe(response: HttpResponseBase, reason: string | undefined): OutboxFailure {
  const { status } = response;
  const message =
    reason ?? (response instanceof HttpErrorResponse ? response.message : `${status}`);
  return { status, message, body: status ? textOf(bodyOf(response)) : undefined };
}

function textOf(body: unknown): string | undefined {
  try {
    return (typeof body === 'string' ? body : JSON.stringify(body))?.slice(0, LONGEST_BODY);
  } catch {
    // An interceptor has put something in the body that is no JSON data.
    return undefined;
  }
}
