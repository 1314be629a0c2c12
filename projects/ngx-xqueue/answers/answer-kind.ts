/** What an answer's status means. The throttle, autosave and the outbox each decide what follows. */
export type AnswerKind =
  | 'accepted'
  /** Too many requests. */
  | 'throttled'
  /** The server's own answer never came, so it may or may not have applied the request. */
  | 'unreachable'
  /** The server is overloaded, or down for a while. */
  | 'unavailable'
  /** The server failed while it handled the request. */
  | 'faulted'
  /** The request came too slowly or too early. */
  | 'mistimed'
  | 'unauthorized'
  | 'conflict'
  /** The same request would get the same answer. */
  | 'rejected';

/** The statuses that mean something other than the rest of their hundred. */
const KINDS: Readonly<Record<number, AnswerKind | undefined>> = {
  0: 'unreachable',
  401: 'unauthorized',
  408: 'mistimed',
  409: 'conflict',
  425: 'mistimed',
  429: 'throttled',
  501: 'rejected',
  502: 'unreachable',
  503: 'unavailable',
  504: 'unreachable',
  505: 'rejected',
  // Cloudflare's forms of 502 and 504.
  520: 'unreachable',
  521: 'unreachable',
  522: 'unreachable',
  523: 'unreachable',
  524: 'unreachable',
  529: 'unavailable',
};

/** A network error or a timeout has status 0. */
export function answerKind(status: number): AnswerKind {
  if (status >= 200 && status < 300) return 'accepted';
  return KINDS[status] ?? (status >= 500 ? 'faulted' : 'rejected');
}
