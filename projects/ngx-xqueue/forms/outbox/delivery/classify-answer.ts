import { HttpErrorResponse, type HttpResponseBase } from '@angular/common/http';
import { type ɵAnswerKind, ɵanswerKind } from 'ngx-xqueue/answers/private';
import { ɵcheck, ɵrules } from 'ngx-xqueue/private';
import type { OutboxContext } from '../outbox-context';
import type { StoredEntry } from '../storage/format';
import { bodyOf, toHttpResponse } from '../storage/response-copy';
import type { OutboxFailure } from '../types';
import type { Answer } from './send-entry';
import { isSignInRedirect } from './sign-in-redirect';

const LONGEST_HOLD_MS = 3_600_000;
const LONGEST_BODY = 10_000;
/** Whether an answer is throttled is for its route to say. */
const TRANSIENT: readonly ɵAnswerKind[] = ['unreachable', 'unavailable', 'faulted', 'mistimed'];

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

  const kind = ɵanswerKind(status);
  if (kind === 'unauthorized') return failure('unauthorized');
  if (isSignInRedirect(entry, response)) {
    return failure('unauthorized', 'The request was redirected to a sign-in page');
  }
  if (answer.feedback?.isThrottled) {
    const { retryAfter, exhaustedFor } = answer.feedback;
    const wait = Math.min(retryAfter ?? exhaustedFor, LONGEST_HOLD_MS);
    const reason = status < 400 ? 'The route calls the answer throttled' : undefined;
    return { ...failure('waiting', reason), wait };
  }
  if (kind === 'accepted') {
    return isDelivered === false ? failure('parked', 'isDelivered refused the answer') : undefined;
  }
  const isTransient = TRANSIENT.includes(kind) || (kind === 'conflict' && isConflictTransient);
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
