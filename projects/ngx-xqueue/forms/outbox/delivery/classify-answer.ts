import type { HttpResponseBase } from '@angular/common/http';
import { answerKind, type AnswerKind } from '../../../answers/answer-kind';
import { isPage } from '../../../answers/is-page';
import { LONGEST_NAMED_WAIT } from '../../../util/backoff';
import { check } from '../../../util/options/check';
import { oneOf } from '../../../util/options/rules';
import type { OutboxContext } from '../outbox-context';
import type { StoredEntry } from '../storage/format';
import { toHttpResponse } from '../storage/response-copy';
import type { OutboxEntry, OutboxFailure } from '../types';
import { describeAnswer, messageOf } from './describe-answer';
import type { Answer } from './entry-sender';
import { isSignInPage } from './sign-in-page';

/** Whether an answer is throttled is for its route to say. */
const TRANSIENT: readonly AnswerKind[] = ['unreachable', 'unavailable', 'faulted', 'mistimed'];
/** Not implemented, a wrong version, a network's own sign-in, and Cloudflare's for an origin that is down. */
const NEVER_APPLIED = [501, 505, 511, 521, 522, 523];
const PAGE = "The answer is a whole HTML page, as from a hotel's Wi-Fi or the app's own host";
const CLASSES = oneOf('delivered', 'retry', 'unauthorized', 'parked');

export interface Failure {
  /** The entry's next state. One that is `waiting` is sent again. */
  readonly state: 'waiting' | 'unauthorized' | 'parked' | 'conflict' | 'unconfirmed';
  readonly error: OutboxFailure;
  /** How long the server asked the sender to wait. */
  readonly wait?: number;
}

/** What follows from an attempt. */
export type Verdict =
  Failure | { readonly state: 'delivered'; readonly response: HttpResponseBase };

/** What an answer is judged by, besides itself. */
export interface Circumstances {
  readonly record: StoredEntry;
  readonly entry: OutboxEntry;
  /** Whether a 409 may only mean that an earlier attempt is still running. */
  readonly isConflictTransient: boolean;
  /** Whether an earlier attempt, whose answer never came, may have been applied. */
  readonly mayBeApplied: boolean;
  readonly signal: AbortSignal;
}

/** Asks the app's `classify`, and then judges by the status. */
export async function classifyAnswer(
  answer: Answer,
  circumstances: Circumstances,
  { settings: { classify }, app }: OutboxContext,
): Promise<Verdict> {
  const { response } = answer;
  if (!response || !classify) return defaultVerdict(answer, circumstances);
  const { entry, signal } = circumstances;
  try {
    const asked = app.call(() => classify(toHttpResponse(response), entry));
    const result = await app.wait('classify', asked, signal);
    if (result === undefined) return defaultVerdict(answer, circumstances);
    check('classify()', result, CLASSES);
    if (result === 'delivered') return { state: result, response };
    if (result === 'retry') return { ...failure('waiting', answer), wait: waitOf(answer) };
    return failure(result, answer);
  } catch (error) {
    signal.throwIfAborted();
    app.report(error);
    return failure('parked', answer, `classify failed: ${messageOf(error)}`);
  }
}

export function defaultVerdict(
  answer: Answer,
  circumstances: Partial<Omit<Circumstances, 'record'>> & {
    readonly record: Pick<StoredEntry, 'method' | 'url' | 'resolvedUrl' | 'ifMatch' | 'isOnce'>;
  },
): Verdict {
  const { response, feedback } = answer;
  const { record, isConflictTransient, mayBeApplied } = circumstances;
  const inDoubt = record.isOnce && leavesOpen(answer) ? 'unconfirmed' : 'waiting';
  if (!response) return failure(inDoubt, answer);
  const { status } = response;
  const kind = answerKind(status);
  if (kind === 'unauthorized') return failure('unauthorized', answer);
  if (isSignInPage(record, response, answer.page)) {
    return failure('unauthorized', answer, 'The request was redirected to a sign-in page');
  }
  if (isPage(response)) return failure(inDoubt, answer, PAGE);
  if (
    inDoubt === 'unconfirmed' &&
    (kind !== 'accepted' || (answer.isRedirected && feedback?.isThrottled))
  )
    return failure(inDoubt, answer);
  const retryState = feedback?.forbidsRetry ? 'parked' : 'waiting';
  if (feedback?.isThrottled) {
    const reason = status < 400 ? 'The route calls the answer throttled' : undefined;
    return { ...failure(retryState, answer, reason), wait: waitOf(answer) };
  }
  const isDeletedAlready = record.method === 'DELETE' && mayBeApplied && isGone(status);
  if (kind === 'accepted' || isDeletedAlready) return { state: 'delivered', response };
  if (status === 412 && record.ifMatch !== undefined) return failure('conflict', answer);
  const isTransient =
    TRANSIENT.includes(kind) || (kind === 'conflict' && isConflictTransient && !record.isOnce);
  return failure(isTransient ? retryState : 'parked', answer);
}

/** Whether the server may have applied a request that this answer does not call a success. */
export function leavesOpen({ response, isUnsent, isRedirected }: Answer): boolean {
  if (!response) return !isUnsent;
  const isFault = response.status >= 500 && !NEVER_APPLIED.includes(response.status);
  return isFault || !!isRedirected || isPage(response);
}

export function isGone(status: number | undefined): boolean {
  return status === 404 || status === 410;
}

export function failure(state: Failure['state'], answer: Answer, reason?: string): Failure {
  return { state, error: describeAnswer(answer, reason) };
}

function waitOf({ feedback }: Answer): number {
  return Math.min(feedback?.retryAfter ?? feedback?.exhaustedFor ?? 0, LONGEST_NAMED_WAIT);
}
