import { isWaiting, type JobRef } from '../../queue/port/job-ref';
import type { QueueLike } from '../../queue/queue-like';
import type { TaskOptions } from '../../queue/task/task';
import { delayOf } from '../../util/backoff';
import { CancelError, TimeoutError } from '../../util/errors';
import { isThenable } from '../../util/is-thenable';
import { type FeedbackOptions, isAcceptance, type ServerFeedback } from '../feedback/read-feedback';
import type { QueuedRequest } from '../feedback/server-throttle';
import { RateLimitError } from '../rate-limit-error';
import type { RequestOptions } from '../throttle-options';
import type { Course } from './course';
import { isSafeToRepeat, isTransient, type RequestHead } from './retry-policy';
import { warnOfUnsafeRefusal } from './warn-of-unsafe-refusal';

declare const ngDevMode: unknown;

/** Taken off the priority of a request that nobody waits for, so that it goes after all others. */
export const DEMOTION = 1_000_000;

/**
 * One request's way through a queue: an attempt at each turn, until one is the last. A subclass
 * sends the attempts with its own client, calls `judge` and `report` with each answer, and then
 * `succeed` or `fail`.
 */
export abstract class ThrottledRequest<
  Request extends RequestHead,
  Response extends { status: number },
> implements QueuedRequest {
  /** Set to `false` once the request must not be sent again, whatever happens. */
  protected isRepeatable = true;
  /** What the last attempt ended with: an error, a timeout, or a response that counts as a refusal. */
  protected lastFailure: unknown;
  /** Whether the last answer came from a redirect's target, so the request itself may have been applied. */
  protected isRedirected = false;
  readonly #queue: QueueLike;
  readonly #path: string;
  readonly #job: JobRef;
  #stage: 'made' | 'queued' | 'ended' = 'made';
  /** Whether the throttle has yet to hear of the last attempt's end. */
  #isInFlight = false;
  #isRefunded = false;
  #status = NaN;
  #resolve: ((response: Response | undefined) => void) | undefined;
  #reject!: (error: unknown) => void;

  constructor(
    queue: QueueLike,
    protected readonly request: Request,
    path: string,
    protected readonly options: RequestOptions<Request, Response>,
    readonly course: Course,
  ) {
    this.#queue = queue;
    this.#path = path;
    // A thenable and no promise, so that the slot is free in the tick in which the attempt ends.
    const thenable = { then: this.#start.bind(this) };
    this.#job = queue.ɵport.createJob<Response | undefined>(
      () => thenable,
      (response) => {
        this.#leave();
        this.onResult(response);
      },
      (error) => this.#endWith(error),
    );
  }

  /** Queues the request. It fails with `RateLimitError` while the server's wait is too long. */
  submit(signal?: AbortSignal): void {
    const { company } = this.course;
    if (!company) return this.#enqueue(signal);
    const asCaller = this.#queue.ɵport.bindCaller();
    company.whenCounted(() => asCaller(() => this.#enqueue(signal)));
  }

  /** Takes the request out of the queue, or aborts it. */
  cancel(): void {
    if (this.#stage === 'made') this.#leave();
    if (this.#stage === 'ended') return;
    this.#queue.ɵport.cancel([this.#job], new CancelError('Unsubscribed'));
  }

  onAttemptEnd(cutOff: boolean): void {
    this.report(undefined);
    this.stop();
    // Its lane stays busy until the thenable has called back.
    if (cutOff) this.#resolve?.(undefined);
  }

  /** Whether the request would be sent again, if its attempt failed with this status. */
  willRetry(status: number): boolean {
    const { request, course } = this;
    const { retry } = this.options;
    if (!course.isRefused && !(retry?.transient && isTransient(status))) return false;
    if (!this.isRepeatable || !course.mayRetry(status, this.#queue.ɵport.clock.now())) return false;
    const wasTurnedAway = status === 429 && !this.isRedirected;
    if (wasTurnedAway || isSafeToRepeat(request, retry)) return true;
    if ((typeof ngDevMode === 'undefined' || ngDevMode) && course.isRefused) {
      warnOfUnsafeRefusal(request.method, this.#path, status);
    }
    return false;
  }

  /** Sends one attempt. */
  protected abstract send(attempt: TaskOptions): void;
  /** In place of `send`: ends the attempt with `lastFailure`. */
  protected abstract giveLastAnswer(): void;
  /** The attempt has ended or is cut off, and is to be heard of no more. */
  protected abstract stop(): void;
  protected abstract onResult(response: Response | undefined): void;
  protected abstract onError(error: unknown): void;
  /** The request's URL with its query. */
  protected abstract get url(): string;
  /** Makes headers of the client's own class. */
  protected abstract createHeaders(values: Record<string, string>): RateLimitError['headers'];
  /** May throw, to keep the attempt from being sent. */
  protected beforeSend?(): void;

  /** Whether the throttle has yet to hear of this attempt's answer. */
  protected get isInFlight(): boolean {
    return this.#isInFlight;
  }

  /**
   * Asks `isThrottled`, and calls `read` with options that hold its verdict: at once, unless that is a
   * promise. An attempt that is cut off meanwhile is not read.
   */
  protected judge(response: Response, read: (options: FeedbackOptions<Response>) => void): void {
    const { isThrottled, readQuota, adaptive, maxHold } = this.options;
    const readWith = (verdict: boolean): void =>
      read({ readQuota, adaptive, maxHold, isThrottled: isThrottled && (() => verdict) });
    const verdict = isThrottled?.(response) ?? false;
    if (!isThenable(verdict)) return readWith(verdict);
    const job = this.#job;
    const { attempt } = job;
    const isCurrent = (): boolean => job.state === 'running' && job.attempt === attempt;
    Promise.resolve(verdict)
      .then((awaited) => isCurrent() && readWith(awaited))
      .catch((error) => isCurrent() && this.fail(error, NaN));
  }

  /** Tells the throttle of the answer. It has to know before the slot is freed. */
  protected report(feedback: ServerFeedback | undefined): void {
    if (!this.#isInFlight) return;
    const port = this.#queue.ɵport;
    this.#isInFlight = false;
    const { track } = this.course;
    if (track && feedback) {
      const { status, isThrottled: isRefusal, retryAfter, quotas } = feedback;
      track.answer = { status, isRefusal, retryAfter, quotas };
    }
    this.course.onEnded(feedback, port.clock.now());
    if (isAcceptance(feedback)) this.#onLastAnswer();
  }

  /** The attempt reached no server, and takes nothing from any limit. In place of `report`. */
  protected refund(): void {
    const port = this.#queue.ɵport;
    this.#isInFlight = false;
    this.#isRefunded = true;
    this.course.onRefund(port.clock.now());
    port.refund(this.#job);
  }

  protected succeed(response: Response | undefined): void {
    this.#onLastAnswer();
    this.#resolve!(response);
  }

  /** Ends the attempt. The request is sent again if `willRetry(status)`. */
  protected fail(error: unknown, status: number): void {
    this.#status = status;
    this.#reject(error);
  }

  get #label(): string {
    return this.options.label ?? `${this.request.method} ${this.#path}`;
  }

  #enqueue(signal: AbortSignal | undefined): void {
    if (this.#stage !== 'made') return;
    const { course } = this;
    const queue = this.#queue;
    let jobOptions: object;
    try {
      const error = course.failFastError();
      if (error) throw error;
      jobOptions = this.#jobOptions(signal);
    } catch (error) {
      queue.ɵport.tracker?.onRejected({ label: this.#label, jobTrack: course.track }, 'failed');
      return this.#endWith(error);
    }
    this.#stage = 'queued';
    course.throttle.requests.set(this.#job, this);
    course.onWaiting();
    queue.ɵport.submit(this.#job, queue.ɵoptions?.(jobOptions) ?? jobOptions);
    const waits = isWaiting(this.#job);
    const isOpenBulk = this.#isInFlight && course.role === 'bulk';
    if (waits || isOpenBulk) course.backlog.add(this, waits);
  }

  /** Throws what the route's `lane` throws. Otherwise the request has entered its scope. */
  #jobOptions(signal: AbortSignal | undefined): object {
    const { request, course } = this;
    const { priority, cost, id, maxWait, lane, actualCost } = this.options;
    return {
      priority: course.isUnattended ? (priority ?? 0) - DEMOTION : priority,
      cost,
      id,
      maxWait,
      transit: course.transit,
      signal,
      lane: typeof lane === 'function' ? lane(request) : lane,
      label: this.#label,
      actualCost: actualCost && this.#actualCost.bind(this),
      throwOnTimeout: true,
      retry: {
        retries: Infinity,
        when: this.#shouldRetry.bind(this),
        delay: this.#delay.bind(this),
      },
      limitScope: course.enter(),
      borrowsSlot: true,
      jobTrack: course.track,
    };
  }

  #start(
    resolve: (response: Response | undefined) => void,
    reject: (error: unknown) => void,
  ): void {
    const { course } = this;
    this.#resolve = resolve;
    this.#reject = reject;
    course.backlog.onSent(this);
    try {
      if (course.hasGivenUp) return this.#giveUp();
      course.isRefused = false;
      this.beforeSend?.();
      course.onSent(this.#job.extras?.cost ?? 1, course.throttle.startedAt);
      this.#isInFlight = true;
      this.send(this.#job.attempt!);
    } catch (error) {
      this.fail(error, NaN);
    }
  }

  #giveUp(): void {
    this.isRepeatable = false;
    this.#isRefunded = true;
    this.course.track?.onUnsent();
    this.#queue.ɵport.refund(this.#job);
    this.giveLastAnswer();
  }

  #shouldRetry(error: unknown): boolean {
    const { course } = this;
    if (!this.willRetry(error instanceof TimeoutError ? 0 : this.#status)) {
      this.#onLastAnswer();
      return false;
    }
    this.lastFailure = error;
    course.onWaiting();
    course.backlog.add(this, true);
    return true;
  }

  /** A refused request waits for the hold instead, in its old place. */
  #delay(error: unknown, attempt: number): number {
    const { course } = this;
    if (course.isRefused) return 0;
    const wait = delayOf(this.options.retry?.delay, error, attempt);
    const timeLeft = course.timeLeft(this.#queue.ɵport.clock.now());
    return wait > timeLeft ? Math.max(0, timeLeft) : wait;
  }

  #actualCost(result: unknown): number {
    const response = result as Response | undefined;
    const isSuccess = response && response.status < 400 && !this.#isRefunded;
    return isSuccess ? this.options.actualCost!(response) : this.course.flight!.cost;
  }

  /** The caller is about to hear of the answer, and may then make another request. */
  #onLastAnswer(): void {
    this.course.company?.end(true);
    this.course.backlog.remove(this);
  }

  #endWith(error: unknown): void {
    this.#leave();
    this.onError(error instanceof RateLimitError && !error.url ? this.#ownCopyOf(error) : error);
  }

  /** The throttle makes one error for all the requests that a wait fails. */
  #ownCopyOf({ message, retryAt, headers }: RateLimitError): RateLimitError {
    const ownHeaders = this.createHeaders({ 'Retry-After': headers.get('Retry-After')! });
    return new RateLimitError(message, retryAt, this.url, ownHeaders);
  }

  #leave(): void {
    const { course } = this;
    course.throttle.requests.delete(this.#job);
    if (this.#stage === 'queued') course.leave();
    this.#stage = 'ended';
    course.company?.end(false);
    course.backlog.remove(this);
  }
}
