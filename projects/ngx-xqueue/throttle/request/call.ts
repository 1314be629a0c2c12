import type { RequestRole } from '../../queue/port/job-track';
import type { RequestOptions } from '../throttle-options';
import { LARGE_BATCH, type Member } from '../waiting/batches';
import { isRead } from './retry-policy';

/** The default of `patience`. */
export const PATIENCE = 10_000;

/** What the throttle knows of a request as it is made. It holds no body and no credentials. */
export interface Call {
  /** In upper case. */
  readonly method: string;
  readonly origin: string;
  readonly path: string;
  readonly endpoint: string;
  /** A hash of its credentials, if it has any. */
  readonly account: string | undefined;
  readonly options: RequestOptions<never, never>;
  readonly lane: string | undefined;
  readonly member: Member;
  readonly madeAt: number;
  /** When its own `timeout` ends its waits. */
  readonly expiresAt: number;
  readonly isKeepalive: boolean;
  /** Whether it does no harm if the server gets it twice. */
  readonly isSafeToRepeat: boolean;
  /** Whether its caller has said nothing of people, so that there may be none to leave room for. */
  readonly mayBeHeadless?: boolean;
  /** Whether a store may share its holds, which takes a queue that stands for one server. */
  readonly mayHoldQueue: boolean;
}

/** How an attempt has ended. */
export interface Answer<Response = unknown> {
  /** 0 for a network error or a timeout, and `NaN` for an error that is no server's. */
  readonly status: number;
  /** Only if a server has answered. */
  readonly response?: Response;
  /** The error, or else the response. */
  readonly outcome: unknown;
  readonly isTimeout?: boolean;
  /** Whether it came from a redirect's target, so that the request itself may have been applied. */
  readonly isRedirected?: boolean;
}

/** Whether nobody is taken to watch the request, which so goes after the others. */
export function isUnattended({ options, member }: Call): boolean {
  return !!options.background || member.batch.size > LARGE_BATCH;
}

/** Whether it is one of several writes, which must not be left half done. */
export function isBatchWrite({ method, member }: Call): boolean {
  return member.batch.size > 1 && !isRead(method);
}

/** Whether a refusal that lacks CORS headers would look like this. */
export function mayBeHiddenRefusal({ origin }: Call, { status, isTimeout }: Answer): boolean {
  return status === 0 && !isTimeout && origin !== (globalThis.location?.origin ?? origin);
}

/** Whether the request is not applied twice if it is sent again after this answer. */
export function mayBeRepeated({ isSafeToRepeat }: Call, { status, isRedirected }: Answer): boolean {
  return isSafeToRepeat || (status === 429 && !isRedirected);
}

export function roleOf(call: Call): RequestRole {
  if (call.options.background) return 'background';
  return isUnattended(call) ? 'bulk' : 'foreground';
}
