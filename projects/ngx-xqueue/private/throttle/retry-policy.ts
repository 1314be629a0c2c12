const IDEMPOTENT = ['GET', 'HEAD', 'OPTIONS', 'TRACE', 'PUT', 'DELETE', 'QUERY'];
const TRANSIENT = [0, 502, 503, 504];

/** Whether to send a request again after this attempt. A timeout has status 0. */
export function shouldRetry(
  { method, headers }: { method: string; headers: { has(name: string): boolean } },
  status: number,
  isThrottled: boolean,
  attempt: number,
  { retries = 5, transient }: { retries?: number; transient?: boolean } = {},
): boolean {
  const isSafe = IDEMPOTENT.includes(method) || headers.has('Idempotency-Key');
  return (
    attempt <= retries &&
    (isThrottled || (!!transient && TRANSIENT.includes(status))) &&
    (isSafe || status === 429)
  );
}
