import { createHeaderReader } from '../../answers/header-reader';
import type { QueuePort } from '../../queue/port/queue-port';
import type { QueueLike } from '../../queue/queue-like';
import { noop } from '../../util/reporting';
import {
  type FeedbackOptions,
  MAX_HOLD,
  readFeedback,
  type ServerFeedback,
} from '../feedback/read-feedback';
import { RateLimitError } from '../rate-limit-error';
import { accountOf } from '../request/account';
import type { Call } from '../request/call';
import { Course } from '../request/course';
import { endpointName } from '../request/endpoint-name';
import { isRead, isSafeToRepeat } from '../request/retry-policy';
import { ThrottledRequest } from '../request/throttled-request';
import { isSignIn, WriteOrder } from '../request/write-order';
import { Batches } from '../waiting/batches';
import { abortBodyWith } from './abort-body';
import type { FetchCall } from './capture-call';
import type { QueuedFetchOptions } from './queued-fetch-options';
import { hasOpenBody, watchBody } from './watch-body';

interface Caller {
  resolve(response: Response): void;
  reject(error: unknown): void;
}

/** What the calls through one queue have in common, whichever function they were made with. */
interface Shared {
  readonly batches: Batches;
  readonly order: WriteOrder;
}

const sharedOf = new WeakMap<QueuePort, Shared>();

/** Sends the attempts of one call with `fetch`. */
export class FetchRequest extends ThrottledRequest<Response> {
  declare course: Course;
  readonly #fetchCall: FetchCall;
  readonly #caller: Caller;
  readonly #order: WriteOrder;
  readonly #keepsSlotForBody: boolean;
  #isDelivered = false;
  /** Stands for the current attempt. */
  #attempt: object | undefined;
  /** Aborts the last attempt, also after its job has ended. Only a call with a signal has one. */
  #controller: AbortController | undefined;
  /** The last response, for as long as the caller may yet get it. */
  #undelivered: Response | undefined;

  constructor(queue: QueueLike, fetchCall: FetchCall, options: QueuedFetchOptions, caller: Caller) {
    const port = queue.ɵport;
    const { clock } = port;
    const shared = sharedOf.get(port) ?? {
      batches: new Batches(clock),
      order: new WriteOrder(port.users),
    };
    sharedOf.set(port, shared);
    const { head } = fetchCall;
    const call = describeCall(fetchCall, options, shared.batches, clock.now());
    super(call, clock, isRead(head.method) ? undefined : shared.order, head.url);
    this.course = new Course(queue, call, readResponse);
    this.track = port.tracker?.beginTrack();
    this.signal = fetchCall.signal;
    this.isRepeatable = fetchCall.isRepeatable;
    this.#fetchCall = fetchCall;
    this.#caller = caller;
    this.#order = shared.order;
    this.#keepsSlotForBody = options.slotUntil === 'body';
  }

  protected place(): void {
    this.go(this.course.queue);
  }

  protected bindCaller(): (step: () => void) => void {
    return this.course.queue.ɵport.bindCaller();
  }

  protected send(): void {
    const { call, course, job } = this;
    const attempt = job?.attempt ?? { signal: this.signal ?? new AbortController().signal };
    const isCurrent = (): boolean => this.#attempt === attempt;
    this.#attempt = attempt;
    this.#discardUndelivered();
    this.#controller = job && this.signal && controllerFollowing(attempt.signal);
    course.onSent(job);
    const sent = Promise.resolve(this.#fetchCall.send((this.#controller ?? attempt).signal));
    if (isSignIn(call.method, call.path)) {
      const end = this.#order.beginSignIn();
      sent.then(
        ({ status }) => end(status),
        () => end(0),
      );
    }
    sent
      .then(
        (response) => (isCurrent() ? this.#onResponse(response) : discard(response)),
        (error) =>
          isCurrent() &&
          this.onAnswer({ status: error?.name === 'TypeError' ? 0 : NaN, outcome: error }),
      )
      .catch((error) => isCurrent() && this.fail(error));
  }

  protected stop(): void {
    this.#attempt = undefined;
  }

  protected release(): void {
    const { response, outcome } = this.answer!;
    if (!response) return this.fail(outcome);
    if (!this.#keepsSlotForBody || !this.#attempt || !hasOpenBody(response)) return this.succeed();
    const { clock } = this.course.queue.ɵport;
    // The job may still time out, but its caller has had the answer.
    this.#deliver(watchBody(response, clock, () => this.#attempt && this.succeed()));
  }

  protected onResult(response: Response): void {
    if (!this.#isDelivered) this.#deliver(response);
  }

  protected onError(error: unknown): void {
    this.#discardUndelivered();
    if (!(error instanceof RateLimitError) || error.url) return this.#caller.reject(error);
    // The throttle makes one error for all the requests that a wait fails.
    const headers = new Headers({ 'Retry-After': error.headers.get('Retry-After')! });
    this.#caller.reject(
      new RateLimitError(error.message, error.retryAt, this.#fetchCall.head.url, headers),
    );
  }

  #onResponse(response: Response): void {
    this.#undelivered = response;
    // An opaque response has status 0, and is no failure.
    const status = response.status || NaN;
    this.onAnswer({ status, response, outcome: response, isRedirected: response.redirected });
  }

  #deliver(response: Response): void {
    this.#isDelivered = true;
    if (this.#controller) abortBodyWith(this.#fetchCall, response, this.#controller);
    this.#undelivered = undefined;
    this.#caller.resolve(response);
  }

  #discardUndelivered(): void {
    if (this.#undelivered) discard(this.#undelivered);
    this.#undelivered = undefined;
  }
}

function describeCall(
  { head, isKeepalive }: FetchCall,
  given: QueuedFetchOptions,
  batches: Batches,
  madeAt: number,
): Call {
  const saysWhoWaits = given.patience !== undefined || given.background !== undefined;
  const options = saysWhoWaits ? given : { background: true, maxHold: MAX_HOLD, ...given };
  const { method } = head;
  const { protocol, host, pathname } = new URL(head.url);
  const [origin, path] = [`${protocol}//${host}`, host ? pathname : ''];
  const endpoint = endpointName(head, path, options);
  const lane = options.lane?.(head);
  // Work that is all in the background starts with care, however much of it there is.
  const isUrgent = lane !== undefined || !!options.background;
  return {
    method,
    origin,
    path,
    endpoint,
    account: accountOf(head.headers),
    options,
    lane,
    member: batches.add(method, `${origin} ${endpoint}`, options.background, isUrgent, madeAt),
    madeAt,
    expiresAt: Infinity,
    isKeepalive,
    isSafeToRepeat: isSafeToRepeat(head, options.retry),
    mayBeHeadless: !saysWhoWaits,
    mayHoldQueue: true,
  };
}

function readResponse(response: Response, options: FeedbackOptions<Response>): ServerFeedback {
  const { headers } = response;
  const names: string[] = [];
  headers.forEach((_, name) => names.push(name));
  return readFeedback(
    response,
    createHeaderReader(names, (name) => headers.get(name)!),
    options,
  );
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
