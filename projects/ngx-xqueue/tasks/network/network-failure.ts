/** How many errors deep a chain of causes is followed. It may be a loop. */
const DEEPEST_CAUSE = 4;

/** A failure that the network may have caused. */
export interface NetworkFailure {
  /** Where the request went, if the error says. */
  readonly url?: string;
}

/** `undefined` if a server has answered, or the error has nothing to do with one. */
export function findNetworkFailure(error: unknown): NetworkFailure | undefined {
  let cause = error;
  for (let depth = 0; cause && depth <= DEEPEST_CAUSE; depth++) {
    const { url, cause: next } = Object(cause);
    if (isUnanswered(cause)) return { url: typeof url === 'string' ? url : undefined };
    cause = next;
  }
  return undefined;
}

function isUnanswered(error: unknown): boolean {
  const { status, headers, name, message } = Object(error);
  if (status === 0 || name === 'TimeoutError') return true;
  // Angular's service worker makes this up for a request that failed.
  if (status === 504) return headers?.keys?.().length === 0;
  // `fetch` has no error class of its own, and each browser has its own words.
  return name === 'TypeError' && /failed to fetch|network ?error|load failed/i.test(message);
}
