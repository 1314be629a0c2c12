import { createHeaderReader } from '../../answers/header-reader';
import type { QueueLike } from '../../queue/queue-like';
import type { TaskOptions } from '../../queue/task/task';
import type { Clock } from '../../util/clock';
import { noop } from '../../util/reporting';
import { type FeedbackOptions, readFeedback } from '../feedback/read-feedback';
import { accountOf } from '../request/account';
import { Course } from '../request/course';
import { endpointName } from '../request/endpoint-name';
import { ThrottledRequest } from '../request/throttled-request';
import type { ThrottleOptions } from '../throttle-options';
import { abortBodyWith } from './abort-body';
import type { FetchCall } from './capture-call';
import { hasOpenBody, watchBody } from './watch-body';

interface Caller {
  resolve(response: Response): void;
  reject(error: unknown): void;
}

/** Sends the attempts of one call with `fetch`. */
export class FetchRequest extends ThrottledRequest<Request, Response> {
  readonly #call: FetchCall;
  readonly #caller: Caller;
  readonly #clock: Clock;
  readonly #keepsSlotForBody: boolean;
  #isDelivered = false;
  #attempt: TaskOptions | undefined;
  /** Aborts the last attempt, also after its job has ended. Only a call with a signal has one. */
  #controller: AbortController | undefined;
  /** The last response, for as long as the caller may yet get it. */
  #undelivered: Response | undefined;

  constructor(
    queue: QueueLike,
    call: FetchCall,
    options: ThrottleOptions<Request, Response> & { slotUntil?: 'headers' | 'body' },
    caller: Caller,
  ) {
    const { protocol, host, pathname } = new URL(call.head.url);
    const path = host ? pathname : '';
    const course = new Course(queue.ɵport, options, {
      method: call.head.method,
      origin: `${protocol}//${host}`,
      endpoint: endpointName(call.head, path, options),
      path,
      account: accountOf(call.head.headers),
      // A store stands for one server, and shares only holds of the whole queue.
      holdsQueue: queue.ɵport.state.hasStore,
    });
    super(queue, call.head, path, options, course);
    this.#call = call;
    this.#caller = caller;
    this.#clock = queue.ɵport.clock;
    this.#keepsSlotForBody = options.slotUntil === 'body';
    this.isRepeatable = call.isRepeatable;
  }

  protected get url(): string {
    return this.request.url;
  }

  protected createHeaders(values: Record<string, string>): Headers {
    return new Headers(values);
  }

  protected send(attempt: TaskOptions): void {
    const isCurrent = (): boolean => this.#attempt === attempt;
    this.#attempt = attempt;
    this.#discardUndelivered();
    this.#controller = this.#call.signal && controllerFollowing(attempt.signal);
    const sent = this.#call.send((this.#controller ?? attempt).signal);
    Promise.resolve(sent)
      .then(
        (response) => (isCurrent() ? this.#onResponse(response) : discard(response)),
        (error) => isCurrent() && this.fail(error, error?.name === 'TypeError' ? 0 : NaN),
      )
      .catch((error) => isCurrent() && this.fail(error, NaN));
  }

  protected giveLastAnswer(): void {
    const response = this.#undelivered;
    if (response && response === this.lastFailure) this.succeed(response);
    else this.fail(this.lastFailure, NaN);
  }

  protected stop(): void {
    this.#attempt = undefined;
  }

  protected onResult(response: Response): void {
    if (!this.#isDelivered) this.#deliver(response);
  }

  protected onError(error: unknown): void {
    this.#discardUndelivered();
    this.#caller.reject(error);
  }

  #onResponse(response: Response): void {
    this.#undelivered = response;
    this.isRedirected = response.redirected;
    this.judge(response, (options) => this.#read(response, options));
  }

  #read(response: Response, options: FeedbackOptions<Response>): void {
    const { status, headers } = response;
    const names: string[] = [];
    headers.forEach((_, name) => names.push(name));
    const reader = createHeaderReader(names, (name) => headers.get(name)!);
    this.report(readFeedback(response, reader, options));
    // An opaque response has status 0, and is no failure.
    if (!status || !this.willRetry(status)) return this.#accept(response);
    if (!this.course.mayGiveUp) this.#discardUndelivered();
    this.fail(response, status);
  }

  #accept(response: Response): void {
    if (!this.#keepsSlotForBody || !hasOpenBody(response)) return this.succeed(response);
    const watched = watchBody(response, this.#clock, () => this.#attempt && this.succeed(watched));
    // The job may still time out, but its caller has had the answer.
    this.isRepeatable = false;
    this.#deliver(watched);
  }

  #deliver(response: Response): void {
    this.#isDelivered = true;
    if (this.#controller) abortBodyWith(this.#call, response, this.#controller);
    this.#undelivered = undefined;
    this.#caller.resolve(response);
  }

  #discardUndelivered(): void {
    if (this.#undelivered) discard(this.#undelivered);
    this.#undelivered = undefined;
  }
}

function controllerFollowing(signal: AbortSignal): AbortController {
  const controller = new AbortController();
  signal.addEventListener('abort', () => controller.abort(signal.reason));
  return controller;
}

/** A body that nobody reads would keep its connection busy. */
function discard({ body }: Response): void {
  if (body instanceof ReadableStream) body.cancel().catch(noop);
}
