import type { QueueLike } from 'ngx-xqueue/core';
import { type ɵAttemptRef, ɵnoop } from 'ngx-xqueue/private';
import {
  ɵcreateHeaderReader,
  ɵreadFeedback,
  ɵThrottledRequest,
  type ThrottleOptions,
} from 'ngx-xqueue/private/throttle';
import type { FetchCall } from './capture-call';

interface Caller {
  resolve(response: Response): void;
  reject(error: unknown): void;
}

/** Sends the attempts of one call with `fetch`. */
export class FetchRequest extends ɵThrottledRequest<Request, Response> {
  readonly #call: FetchCall;
  readonly #caller: Caller;
  #attempt: ɵAttemptRef | undefined;

  constructor(
    queue: QueueLike,
    call: FetchCall,
    options: ThrottleOptions<Request, Response>,
    caller: Caller,
  ) {
    const { protocol, host, pathname } = new URL(call.head.url);
    const address = { origin: `${protocol}//${host}`, path: host ? pathname : '' };
    // A store stands for one server, and shares only holds of the whole queue.
    super(queue, call.head, address, options, queue.ɵport.state.hasStore);
    this.#call = call;
    this.#caller = caller;
    this.isRepeatable = call.isRepeatable;
  }

  protected send(attempt: ɵAttemptRef): void {
    const { signal } = this.#call;
    const isCurrent = (): boolean => this.#attempt === attempt;
    this.#attempt = attempt;
    // The caller's signal also covers the body, which is read after the job has ended.
    const sent = this.#call.send(
      signal ? AbortSignal.any([signal, attempt.signal]) : attempt.signal,
    );
    Promise.resolve(sent)
      .then(
        (response) => (isCurrent() ? this.#onResponse(response) : discard(response)),
        (error) => isCurrent() && this.fail(error, error?.name === 'TypeError' ? 0 : NaN),
      )
      .catch((error) => this.fail(error, NaN));
  }

  protected stop(): void {
    this.#attempt = undefined;
  }

  protected onResult(response: Response): void {
    this.#caller.resolve(response);
  }

  protected onError(error: unknown): void {
    this.#caller.reject(error);
  }

  #onResponse(response: Response): void {
    const { status, headers } = response;
    const names: string[] = [];
    headers.forEach((_, name) => names.push(name));
    const reader = ɵcreateHeaderReader(names, (name) => headers.get(name)!);
    this.report(ɵreadFeedback(response, reader, this.options));
    // An opaque response has status 0, and is no failure.
    if (!status || !this.willRetry(status)) return this.succeed(response);
    this.fail(response, status);
    discard(response);
  }
}

/** A body that nobody reads would keep its connection busy. */
function discard({ body }: Response): void {
  if (body instanceof ReadableStream) body.cancel().catch(ɵnoop);
}
