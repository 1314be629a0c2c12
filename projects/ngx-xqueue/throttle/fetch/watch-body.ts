import type { Clock } from '../../util/clock';

/** So many bytes are taken in unasked, so that a short body ends although nobody reads it. */
const READ_AHEAD = 65_536;
/** A body of which nothing has been asked for this long is taken to be abandoned. */
const LONGEST_IDLE = 5000;

/** Whether the body is a stream that `watchBody` can take over. */
export function hasOpenBody({ body }: Response): boolean {
  return body instanceof ReadableStream && !body.locked;
}

/**
 * Gives a response to use in place of this one. Calls `onEnd` once, when the body has all come, has
 * failed, or was canceled or abandoned. An abandoned body can still be read.
 */
export function watchBody(response: Response, clock: Clock, onEnd: () => void): Response {
  const strategy = new ByteLengthQueuingStrategy({ highWaterMark: READ_AHEAD });
  const buffer = new TransformStream<Uint8Array, Uint8Array>({}, undefined, strategy);
  const reader = buffer.readable.getReader();
  let hasEnded = false;
  let cancelIdleTimer = clock.setTimer(end, LONGEST_IDLE);

  function end(): void {
    if (hasEnded) return;
    hasEnded = true;
    cancelIdleTimer();
    onEnd();
  }

  async function pull(controller: ReadableStreamDefaultController<Uint8Array>): Promise<void> {
    cancelIdleTimer();
    const { done, value } = await reader.read();
    if (done) return controller.close();
    if (!hasEnded) cancelIdleTimer = clock.setTimer(end, LONGEST_IDLE);
    controller.enqueue(value);
  }

  response.body!.pipeTo(buffer.writable).then(end, end);
  // With no queue of its own, it pulls only while its reader waits.
  const body = new ReadableStream(
    { pull, cancel: (reason) => reader.cancel(reason) },
    { highWaterMark: 0 },
  );
  // The constructor refuses some statuses that servers send.
  const status = response.status < 600 ? response.status : 500;
  return withHeadOf(response, new Response(body, { status, headers: response.headers }));
}

/** Gives `copy` and its clones what the constructor of `Response` cannot. */
function withHeadOf(original: Response, copy: Response): Response {
  const clone = copy.clone.bind(copy);
  for (const name of ['url', 'type', 'redirected', 'status', 'statusText', 'headers'] as const) {
    Object.defineProperty(copy, name, { value: original[name], configurable: true });
  }
  return Object.defineProperty(copy, 'clone', {
    value: () => withHeadOf(original, clone()),
    configurable: true,
    writable: true,
  });
}
