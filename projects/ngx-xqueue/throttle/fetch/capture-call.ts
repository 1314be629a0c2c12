import { noop } from '../../util/reporting';
import { copyMutableBody } from '../request/copy-body';

/** A call of `fetch`, as it was when it was made. */
export interface FetchCall {
  /** Its URL, method and headers. */
  readonly head: Request;
  readonly signal: AbortSignal | undefined;
  /** In Node, a Request's signal follows the one that it was given only while the Request lives. */
  readonly signalOwner: object | undefined;
  /** `false` if its body is a stream. */
  readonly isRepeatable: boolean;
  readonly isKeepalive: boolean;
  send(signal: AbortSignal): Promise<Response>;
}

/** The members of the standard's `RequestInit`, and Node's `dispatcher`. */
const INIT_MEMBERS =
  'method headers body referrer referrerPolicy mode credentials cache redirect integrity keepalive signal duplex priority window dispatcher';

/** Copies what the caller could change later. Throws for a bad URL, method or header. */
export function captureCall(
  send: typeof fetch,
  input: Parameters<typeof fetch>[0],
  givenInit: RequestInit | undefined,
): FetchCall {
  const init = copyInit(givenInit);
  const given = isRequest(input) ? input : undefined;
  const url = given?.url ?? `${input}`;
  const headers = new Headers(init.headers ?? given?.headers);
  const method = (init.method ?? given?.method)?.toUpperCase();
  const head = new Request(url, { method, headers });
  const body = copyMutableBody(init.body);
  const rest = { ...referrerOf(given), ...init, headers, body };
  const carrier = body === undefined || body === null ? given : undefined;
  const isRepeatable = carrier?.body ? !hasStreamBody(carrier) : !isStream(body);
  const isCloned = !!carrier && isRepeatable;
  // As with `fetch`, the caller cannot tell when a Request's body is read.
  const kept = isCloned ? carrier.clone() : given;
  const signalOwner = init.signal === undefined ? given : givenInit;
  return {
    head,
    signal: signalOwner?.signal ?? undefined,
    signalOwner,
    isRepeatable,
    isKeepalive: !!(init.keepalive ?? given?.keepalive),
    send: (signal) => send((isCloned ? kept!.clone() : kept) ?? url, { ...rest, signal }),
  };
}

/** By its shape, since the wrapped `fetch` may come with a class of its own. */
function isRequest(input: unknown): input is Request {
  const { url, clone } = Object(input);
  return typeof url === 'string' && typeof clone === 'function';
}

/** `fetch` also reads inherited members, such as a Request's, which a spread leaves out. */
function copyInit(init: RequestInit | undefined): RequestInit {
  const members = (INIT_MEMBERS.split(' ') as (keyof RequestInit)[])
    .map((name) => [name, init?.[name]])
    .filter(([, value]) => value !== undefined);
  return { ...init, ...Object.fromEntries(members) };
}

/** Any second argument makes `fetch` forget these. */
function referrerOf(request: Request | undefined): RequestInit | undefined {
  return request && { referrer: request.referrer, referrerPolicy: request.referrerPolicy };
}

function isStream(body: unknown): boolean {
  return body instanceof ReadableStream || Symbol.asyncIterator in Object(body);
}

/** A Request does not show what its body was made of, but only a stream is barred from `no-cors`. */
function hasStreamBody(request: Request): boolean {
  // A class that is built on Node's streams has no such rule, and its clones stall each other.
  if (!request.body!.getReader) return isStream(request.body);
  const OwnRequest =
    request instanceof Request ? Request : ((request as object).constructor as typeof Request);
  const copy = request.clone();
  try {
    new OwnRequest(copy, { method: 'POST', mode: 'no-cors', cache: 'default', redirect: 'follow' });
    return false;
  } catch {
    // Otherwise the copy would keep all that the original sends.
    copy.body?.cancel().catch(noop);
    return true;
  }
}
