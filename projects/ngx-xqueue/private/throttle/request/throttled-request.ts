import { CancelError, type QueueLike, TimeoutError } from 'ngx-xqueue/core';
import { type ɵAttemptRef, ɵbackoff, ɵcheck, type ɵJobRef, ɵrules } from 'ngx-xqueue/private';
import {
  ɵisSafeToRepeat,
  ɵisTransient,
  type ɵRequestHead,
  ɵRETRIES,
  type ThrottleOptions,
} from 'ngx-xqueue/private/throttle/light';
import type { Flight } from '../feedback/endpoint';
import { MAX_HOLD, type ServerFeedback } from '../feedback/read-feedback';
import {
  answerListeners,
  type Destination,
  type QueuedRequest,
  type ServerThrottle,
  throttleOf,
} from '../feedback/server-throttle';
import { warnOfUnsafeRefusal } from './warn-of-unsafe-refusal';

declare const ngDevMode: unknown;

/** A route's options, with those of one request laid over them. */
export interface RequestOptions<Request, Response> extends Omit<
  ThrottleOptions<Request, Response>,
  'lane'
> {
  lane?: string | ThrottleOptions<Request, Response>['lane'];
  label?: string;
  id?: string;
  maxWait?: number;
}

/** A path segment that starts with a digit, or is long and has one: a number, a UUID, `cus_9s6X`. */
const ID_SEGMENT = /\/(\d[^/]*|(?=[^/]{8})[^/\d]+\d[^/]*)/g;

/**
 * One request's way through a queue: an attempt at each turn, until one is the last. A subclass
 * sends the attempts with its own client, calls `report` with each answer, and then `succeed` or
 * `fail`.
 */
export abstract class ThrottledRequest<
  Request extends ɵRequestHead,
  Response extends { status: number },
> implements QueuedRequest {
  readonly destination: Destination;
  readonly maxHold: number;
  readonly transit: number;
  /** Whether the current attempt was refused. */
  protected isThrottled = false;
  /** Set to `false` once the request must not be sent again, whatever happens. */
  protected isRepeatable = true;
  readonly #queue: QueueLike;
  readonly #throttle: ServerThrottle;
  readonly #path: string;
  readonly #job: ɵJobRef;
  /** The last attempt, and whether the throttle has yet to hear of its end. */
  #flight: Flight | undefined;
  #isInFlight = false;
  #isQueued = false;
  #isRefunded = false;
  #status = NaN;
  #refusals = 0;
  #firstRefusedAt = Infinity;
  #resolve: ((response: Response | undefined) => void) | undefined;
  #reject!: (error: unknown) => void;

  /** With `holdsQueue`, a refusal holds the whole queue, and otherwise only its own origin. */
  constructor(
    queue: QueueLike,
    protected readonly request: Request,
    { origin, path }: { origin: string; path: string },
    protected readonly options: RequestOptions<Request, Response>,
    readonly holdsQueue: boolean,
  ) {
    const port = queue.ɵport;
    const name = options.endpoint
      ? ɵcheck('endpoint()', options.endpoint(request), ɵrules.string)
      : `${request.method} ${path.replace(ID_SEGMENT, '/:id')}`;
    this.#queue = queue;
    this.#path = path;
    this.#throttle = throttleOf(port);
    this.destination = this.#throttle.destinationOf(origin, name);
    this.maxHold = options.maxHold ?? MAX_HOLD;
    this.transit = options.transit ?? port.state.defaultTransit ?? 1000;
    // A thenable and no promise, so that the slot is free in the tick in which the attempt ends.
    const thenable = { then: this.#start.bind(this) };
    this.#job = port.createJob<Response | undefined>(
      () => thenable,
      (response) => {
        this.#leave();
        this.onResult(response);
      },
      (error) => {
        this.#leave();
        this.onError(error);
      },
    );
  }

  /** Queues the request. Throws `RateLimitError` while the server's wait is too long. */
  submit(signal?: AbortSignal): void {
    const { request, options, transit } = this;
    const { priority, cost, id, maxWait, lane, label, actualCost } = options;
    const { server, endpoint } = this.destination;
    const queue = this.#queue;
    const error = this.#throttle.failFastError(this.destination);
    if (error) throw error;
    const jobOptions = {
      priority,
      cost,
      id,
      maxWait,
      transit,
      signal,
      lane: typeof lane === 'function' ? lane(request) : lane,
      label: label ?? `${request.method} ${this.#path}`,
      actualCost: actualCost && this.#actualCost.bind(this),
      throwOnTimeout: true,
      retry: {
        retries: Infinity,
        when: this.#shouldRetry.bind(this),
        delay: this.#delay.bind(this),
      },
      ɵscope: endpoint.scope,
      ɵisRequest: true,
      ɵrequest: this,
    };
    if (options.adaptive) server.adapt();
    endpoint.users++;
    this.#isQueued = true;
    queue.ɵport.submit(this.#job, queue.ɵoptions?.(jobOptions) ?? jobOptions);
  }

  /** Takes the request out of the queue, or aborts it. */
  cancel(): void {
    if (!this.#isQueued) return;
    this.#queue.ɵport.cancel([this.#job], new CancelError('Unsubscribed'));
  }

  onAttemptEnd(cutOff: boolean): void {
    this.report(undefined);
    this.stop();
    // Its lane stays busy until the thenable has called back.
    if (cutOff) this.#resolve?.(undefined);
  }

  /** Sends one attempt. */
  protected abstract send(attempt: ɵAttemptRef): void;
  /** The attempt has ended or is cut off, and is to be heard of no more. */
  protected abstract stop(): void;
  protected abstract onResult(response: Response | undefined): void;
  protected abstract onError(error: unknown): void;
  /** May throw, to keep the attempt from being sent. */
  protected beforeSend?(): void;

  /** Whether the throttle has yet to hear of this attempt's answer. */
  protected get isInFlight(): boolean {
    return this.#isInFlight;
  }

  /** Tells the throttle of the answer. It has to know before the slot is freed. */
  protected report(feedback: ServerFeedback | undefined): void {
    if (!this.#isInFlight) return;
    const flight = this.#flight!;
    const { server } = this.destination;
    this.#isInFlight = false;
    this.isThrottled = !!feedback?.isThrottled;
    if (feedback) answerListeners.get(this.#queue.ɵport)?.(this.#job.attempt!, feedback);
    this.#throttle.onEnded(server, flight, feedback, this);
    if (this.isThrottled) {
      this.#refusals++;
      this.#firstRefusedAt = Math.min(this.#firstRefusedAt, flight.endedAt);
    } else if (feedback && this.#refusals) {
      server.recoveredAt = flight.endedAt;
    }
  }

  /** The attempt reached no server, and takes nothing from any limit. In place of `report`. */
  protected refund(): void {
    this.#isInFlight = false;
    this.#isRefunded = true;
    this.destination.server.onRefund(this.#flight!);
    this.#queue.ɵport.refund(this.#job);
  }

  /** Whether the request would be sent again, if its attempt failed with this status. */
  protected willRetry(status: number): boolean {
    const { request, isThrottled } = this;
    const { retry } = this.options;
    if (!isThrottled && !(retry?.transient && ɵisTransient(status))) return false;
    if (!this.isRepeatable || !this.#hasTriesLeft(status)) return false;
    if (this.#throttle.failFastError(this.destination)) return false;
    if (status === 429 || ɵisSafeToRepeat(request, retry)) return true;
    if ((typeof ngDevMode === 'undefined' || ngDevMode) && isThrottled) {
      warnOfUnsafeRefusal(request.method, this.#path, status);
    }
    return false;
  }

  protected succeed(response: Response | undefined): void {
    this.#resolve!(response);
  }

  /** Ends the attempt. The request is sent again if `willRetry(status)`. */
  protected fail(error: unknown, status: number): void {
    this.#status = status;
    this.#reject(error);
  }

  #start(
    resolve: (response: Response | undefined) => void,
    reject: (error: unknown) => void,
  ): void {
    this.#resolve = resolve;
    this.#reject = reject;
    this.isThrottled = false;
    try {
      this.beforeSend?.();
      this.#flight = this.#throttle.onSent(this.destination, this.#job.extras?.cost ?? 1);
      this.#isInFlight = true;
      this.send(this.#job.attempt!);
    } catch (error) {
      this.fail(error, NaN);
    }
  }

  #hasTriesLeft(status: number): boolean {
    const { retry, adaptive } = this.options;
    const { server } = this.destination;
    const { attempt } = this.#job.attempt!;
    const flight = this.#flight;
    if (retry?.retries !== undefined || !adaptive) return attempt <= (retry?.retries ?? ɵRETRIES);
    if (!this.isThrottled || !flight) return attempt - this.#refusals <= ɵRETRIES;
    // While requests that were refused get through, this one only waits for its turn.
    const since = Math.max(this.#firstRefusedAt, server.recoveredAt);
    return flight.sentAt < since + this.maxHold && !server.isDown(flight, status, this.maxHold);
  }

  #shouldRetry(error: unknown): boolean {
    return this.willRetry(error instanceof TimeoutError ? 0 : this.#status);
  }

  /** A refused request waits for the hold instead, in its old place. */
  #delay(error: unknown, attempt: number): number {
    const delay = this.isThrottled ? 0 : (this.options.retry?.delay ?? ɵbackoff(attempt));
    return typeof delay === 'function' ? delay(error, attempt) : delay;
  }

  #actualCost(result: unknown): number {
    const response = result as Response | undefined;
    const isSuccess = response && response.status < 400 && !this.#isRefunded;
    return isSuccess ? this.options.actualCost!(response) : this.#flight!.cost;
  }

  #leave(): void {
    this.#isQueued = false;
    this.destination.endpoint.users--;
  }
}
