import {
  HttpErrorResponse,
  type HttpEvent,
  HttpEventType,
  type HttpHandlerFn,
  type HttpRequest,
  HttpResponse,
  type HttpResponseBase,
} from '@angular/common/http';
import { inject, TransferState, untracked } from '@angular/core';
import type { Subscriber } from 'rxjs';
import type { QueueBinding } from '../../angular/binding/queue-binding';
import { failSubscriber } from '../../angular/fail-subscriber';
import { MONITOR, type RequestTrack } from '../../angular/monitoring/monitor';
import { currentZone, runIn, type ZoneLike } from '../../angular/zone';
import type { QueueLike } from '../../queue/queue-like';
import {
  type Answer,
  isBatchWrite,
  isUnattended,
  mayBeRepeated,
  PATIENCE,
} from '../../throttle/request/call';
import type { Course } from '../../throttle/request/course';
import { isRead } from '../../throttle/request/retry-policy';
import { ThrottledRequest } from '../../throttle/request/throttled-request';
import { FIRST_WIDTH } from '../../throttle/waiting/batches';
import { warnOfLongWaits } from '../../throttle/waiting/warn-of-long-waits';
import { warnIfErrorIsMapped } from '../dev-mode/warn-of-mapped-error';
import type { Engine } from '../engine/engine';
import {
  asksTooMuch,
  hasEngineOptions,
  mayBeRefusal,
  reportsQuota,
} from '../engine/need-for-engine';
import type { Front } from '../front';
import { Attempt, type AttemptListener } from './attempt';
import type { LaneMember } from './bare-lanes';
import { bindCaller } from './bind-caller';
import { ADMITTED, copyContext, peek } from './context';
import { copyBody } from './copy-body';
import type { AnswerHead, HttpCall } from './http-call';
import { BEFORE_SEND, ON_FEEDBACK } from './sender-context';
import { hasTestingBackend, showOriginalBody } from './testing-backend';

declare const ngDevMode: unknown;

/** How long a request waits for the engine to load, before it goes on as with no library. */
export const LONGEST_LOAD = { foreground: 2000, patient: 10_000 };

/** One subscription's way through the throttle, with the engine or without. Needs an injection context. */
export class InterceptedRequest
  extends ThrottledRequest<HttpResponseBase>
  implements AttemptListener, LaneMember
{
  declare readonly call: HttpCall;
  readonly #front: Front;
  readonly #next: HttpHandlerFn;
  readonly #subscriber: Subscriber<HttpEvent<unknown>>;
  readonly #zone: ZoneLike | undefined;
  readonly #original: HttpRequest<unknown>;
  /** A copy of the body, for what is sent after the caller could have changed it. */
  readonly #body: unknown;
  /** Only a request that may go past every queue has one, in an app that is monitored. */
  readonly #directTrack: RequestTrack | undefined;
  readonly #isInSpec: boolean;
  #binding: QueueBinding | undefined;
  #attempt: Attempt | undefined;
  #asCaller: ((step: () => void) => void) | undefined;
  /** Without the engine: what it does next, once it stops waiting for that or for an earlier write. */
  #resume: (() => void) | undefined;
  #stopLoading: (() => void) | undefined;
  #cancelTimeout: (() => void) | undefined;
  #isLate: boolean;
  #isCounted = false;
  #isGivingResponse = false;
  /** Whether an attempt is in flight that went without the engine. */
  #isUntold = false;

  constructor(
    front: Front,
    call: HttpCall,
    request: HttpRequest<unknown>,
    next: HttpHandlerFn,
    subscriber: Subscriber<HttpEvent<unknown>>,
  ) {
    // Each time that it meets the interceptor, it has a place of its own.
    const depth = peek(request.context, ADMITTED)?.length ?? 0;
    const order = isRead(call.method) ? undefined : front.order;
    super(
      call,
      front.clock,
      order,
      order ? depth + front.resolver.addressOf(request.urlWithParams) : '',
    );
    this.#front = front;
    this.#next = next;
    this.#subscriber = subscriber;
    this.#zone = front.hasZones ? currentZone() : undefined;
    this.#original = request;
    this.#body = copyBody(request.body);
    this.#binding = call.queue;
    this.#isLate = call.member.defers;
    this.#isInSpec = (typeof ngDevMode === 'undefined' || !!ngDevMode) && hasTestingBackend();
    const engine = front.loader.engine();
    if (engine) this.#takeCourse(engine);
    else front.loader.early.add(this);
    if (!engine || call.isKeepalive)
      this.#directTrack = inject(MONITOR, { optional: true })?.trackRequest(call);
    this.track = this.#directTrack ?? this.#binding?.queue.ɵport.tracker?.beginTrack();
    subscriber.add(() =>
      untracked(() => (this.#isGivingResponse ? this.succeed() : this.cancel())),
    );
  }

  /** The engine has come, and takes over. */
  onEngine(engine: Engine): void {
    const { job, stage } = this;
    this.#front.loader.early.delete(this);
    try {
      const course = this.#takeCourse(engine);
      if (this.#isUntold && !course.tries.attempts) course.onSent(undefined, course.madeAt);
      this.#isUntold = false;
      if (job) course.adopt(this);
      if (stage === 'waiting' && !job && !this.answer) this.#goOn(() => this.go(course.queue));
    } catch (error) {
      this.giveUp(error);
    }
  }

  override onOrderChange(): void {
    if (this.course) return super.onOrderChange();
    if (this.#resume && !this.#stopLoading) this.#goOn(this.#resume);
  }

  override rush(): void {
    this.#resume = undefined;
    super.rush();
  }

  onAttemptAnswer(answer: Answer<HttpResponseBase>, attempt: Attempt): void {
    const { call, job } = this;
    const front = this.#front;
    front.writes += +!!this.write;
    if (attempt.hasShown) this.isRepeatable = false;
    if (
      (typeof ngDevMode === 'undefined' || ngDevMode) &&
      job &&
      attempt.wasSent &&
      answer.outcome &&
      !(answer.outcome instanceof HttpResponse)
    ) {
      warnIfErrorIsMapped(this.#original, answer.outcome);
    }
    // That cache answers within the call that subscribes, with no `Sent` event.
    const isAtOnce =
      !attempt.wasSent && !attempt.hasReturned && answer.outcome instanceof HttpResponse;
    if (job && isAtOnce && !call.injector.get(TransferState).isEmpty) {
      this.course?.onRefund();
      this.#binding!.queue.ɵport.refund(job);
    }
    const hasSucceeded = answer.outcome instanceof HttpResponse || !answer.outcome;
    this.#directTrack?.onEnded(hasSucceeded ? 'completed' : 'failed', answer.response);
    if (!this.course && this.#hopesForEngine(answer)) return;
    try {
      this.onAnswer(answer);
    } catch (error) {
      // From a callback of the route.
      this.fail(error);
    }
  }

  onEvent(event: HttpEvent<unknown>): void {
    // A subscriber that leaves on the response, as `firstValueFrom` does, has completed the job.
    this.#isGivingResponse = event.type === HttpEventType.Response;
    runIn(this.#zone, () => this.#subscriber.next(event));
    this.#isGivingResponse = false;
  }

  onComplete(): void {
    this.succeed();
  }

  onFailure(error: unknown): void {
    this.fail(error);
  }

  onLaneFree(): void {
    this.#asCaller!(() => (this.course ? this.go(this.course.queue) : this.#goWithoutEngine()));
  }

  protected override go(queue: QueueLike | undefined): void {
    const { lane, isKeepalive } = this.call;
    if (lane === undefined || isKeepalive || this.#front.lanes.enter(lane, this, !!queue))
      super.go(queue);
    else this.bindCaller();
  }

  protected place(): void {
    const { call, course } = this;
    const front = this.#front;
    if (course) {
      this.go(course.queue);
      if (typeof ngDevMode === 'undefined' || ngDevMode)
        front.loader.engine()!.warnIfDeadlocked(course.queue.ɵport, this.#original);
      return;
    }
    const { loader, clock } = front;
    const go = (): void => this.#goWithoutEngine();
    if (hasEngineOptions(call)) return this.#awaitEngine(go);
    if (!isUnattended(call)) return go();
    if (call.member.batch.size > FIRST_WIDTH) loader.load();
    if (front.inFlight < FIRST_WIDTH) return go();
    if (call.options.background) return this.#awaitEngine(go);
    if (!call.member.isInBurst) return go();
    front.carefulUntil ??= call.madeAt + call.member.careTime;
    const left = Math.min(front.carefulUntil, (call.madeAt + call.expiresAt) / 2) - clock.now();
    if (left > 0) this.#awaitEngine(go, left);
    else go();
  }

  protected bindCaller(): (step: () => void) => void {
    if (!this.#asCaller) {
      const asCaller = bindCaller(this.#binding?.queue, this.#zone);
      const traced = this.track?.runAsCaller;
      this.#asCaller = traced ? (step) => traced(() => asCaller(step)) : asCaller;
    }
    return this.#asCaller;
  }

  protected override onWaiting(): void {
    const { clock } = this.#front;
    const { expiresAt } = this.call;
    this.#isLate = true;
    this.#count(true);
    if (expiresAt < Infinity)
      this.#cancelTimeout ??= clock.setTimer(
        () => this.#onTimeout(),
        Math.max(0, expiresAt - clock.now()),
      );
    super.onWaiting();
  }

  protected send(): void {
    const { call, course, job } = this;
    const front = this.#front;
    const { isThrottled, retry } = call.options;
    const request = this.#requestToSend();
    this.#count(false);
    peek(request.context, BEFORE_SEND)?.();
    front.writes += +!!this.write;
    if (course) course.onSent(job);
    else this.#noteSent();
    this.#directTrack?.onSent();
    const attempt = new Attempt(
      this,
      this.isRepeatable && (isThrottled || retry?.transient) ? front.clock : undefined,
    );
    this.#attempt = attempt;
    const outer = front.passing;
    front.passing = request.context;
    untracked(() => runIn(this.#zone, () => attempt.send(request, this.#next)));
    front.passing = outer;
  }

  protected stop(): void {
    this.#attempt?.stop();
  }

  protected release(): void {
    this.#attempt!.release();
  }

  protected onResult(): void {
    runIn(this.#zone, () => this.#subscriber.complete());
  }

  protected onError(error: unknown): void {
    // A spec may leave a request unanswered, and its end must not fail that, and with it the test run.
    if (this.#isInSpec && this.#attempt?.wasSent && this.#binding?.queue.ɵport.state.isDestroyed)
      return;
    const own = this.course
      ? this.#front.loader.engine()!.errorFor(error, this.#original.urlWithParams)
      : error;
    runIn(this.#zone, () => failSubscriber(this.#subscriber, own));
  }

  protected override onEnd(): void {
    const { stage } = this;
    this.#front.loader.early.delete(this);
    this.#resume = undefined;
    this.#count(false);
    this.#cancelTimeout?.();
    if (stage === 'sent' && this.#attempt) this.#directTrack?.onEnded('canceled', undefined);
    if (this.#isUntold) this.#noteEnded({ status: NaN, outcome: undefined });
    super.onEnd();
    this.#stopLoading?.();
    if (this.call.lane !== undefined) this.#front.lanes.leave(this.call.lane, this);
  }

  #takeCourse(engine: Engine): Course {
    this.#binding = engine.queueOf(this.call);
    this.course = engine.courseOf(this.call, this.#binding);
    this.course.onFeedback = peek(this.#original.context, ON_FEEDBACK);
    if (this.#isCounted) this.#front.queues.add(this.#binding);
    return this.course;
  }

  #goWithoutEngine(): void {
    const { write, call } = this;
    if (write?.mayGo === false) {
      this.bindCaller();
      this.#resume = () => this.#goWithoutEngine();
      return this.#front.loader.load();
    }
    // It goes without what its options ask for, such as the test of what a refusal is.
    if (hasEngineOptions(call)) this.isRepeatable = false;
    this.go(call.queue?.queue);
  }

  /** Goes on with `otherwise` once the engine has come, or has had its time. */
  #awaitEngine(otherwise: () => void, longest = Infinity): void {
    const { call } = this;
    const usual = this.#mayBePatient ? LONGEST_LOAD.patient : LONGEST_LOAD.foreground;
    const endLoading = this.#directTrack?.onLoading();
    this.bindCaller();
    this.#resume = otherwise;
    this.#stopLoading = this.#front.loader.whenLoaded(
      Math.min(longest, usual, this.#timeLeft(call)),
      () => {
        this.#stopLoading = undefined;
        endLoading?.(this.#subscriber.closed);
        if (this.#resume) this.#goOn(this.#resume);
      },
    );
  }

  #goOn(step: () => void): void {
    this.#resume = undefined;
    this.#stopLoading?.();
    this.#asCaller!(step);
  }

  get #mayBePatient(): boolean {
    return isUnattended(this.call) || isBatchWrite(this.call);
  }

  #timeLeft({ madeAt, expiresAt, options }: HttpCall): number {
    const deadline = this.#mayBePatient ? Infinity : madeAt + (options.patience ?? PATIENCE);
    return Math.min(deadline, expiresAt) - this.#front.clock.now();
  }

  /** The caller's own, if it goes at once and past every queue. */
  #requestToSend(): HttpRequest<unknown> {
    const original = this.#original;
    if (!this.job && !this.#isLate) return original;
    const admitted = [...(peek(original.context, ADMITTED) ?? []), this.call.queue ?? this.#front];
    const context = copyContext(original.context).set(ADMITTED, admitted);
    const request = original.clone({ context, body: this.#body });
    if ((typeof ngDevMode === 'undefined' || ngDevMode) && this.#isInSpec)
      showOriginalBody(request, original.body);
    return request;
  }

  /** Gives whether the request now waits for the engine, which may send it again. */
  #hopesForEngine(answer: Answer<HttpResponseBase>): boolean {
    const { call } = this;
    this.#noteEnded(answer);
    const isRefused = mayBeRefusal(call, answer);
    const isTooLong = isRefused && asksTooMuch(answer, this.#timeLeft(call));
    if ((typeof ngDevMode === 'undefined' || ngDevMode) && answer.response)
      warnOfLongWaits(this.#front, isTooLong);
    const hasRetry = this.isRepeatable && call.options.retry?.retries !== 0 && !call.isKeepalive;
    const waits =
      isRefused &&
      !isTooLong &&
      hasRetry &&
      mayBeRepeated(call, answer) &&
      !this.write?.isOvertaken;
    if (reportsQuota(answer) || (isRefused && this.#mayBePatient)) this.#front.loader.load();
    if (!waits) return false;
    this.answer = answer;
    this.#awaitEngine(() => this.decide());
    this.onWaiting();
    return true;
  }

  #noteSent(): void {
    const front = this.#front;
    this.#isUntold = true;
    front.inFlight++;
    front.loader.note({ call: this.call, at: front.clock.now() });
  }

  #noteEnded({ status, response, isTimeout, isRedirected }: Answer<AnswerHead>): void {
    const front = this.#front;
    const head = response && { status, headers: response.headers };
    const answer = { status, response: head, outcome: undefined, isTimeout, isRedirected };
    this.#isUntold = false;
    front.inFlight--;
    front.loader.note({ call: this.call, at: front.clock.now(), answer });
  }

  #count(isWaiting: boolean): void {
    if (isWaiting === this.#isCounted) return;
    this.#isCounted = isWaiting;
    this.#front.countWaiting(isWaiting ? 1 : -1, this.#binding);
    this.call.onWait?.(isWaiting);
  }

  /** It ends as Angular ends a request that has run out of time. */
  #onTimeout(): void {
    if (this.stage !== 'waiting') return;
    const error = new DOMException('The request timed out while it waited', 'TimeoutError');
    const url = this.#original.urlWithParams;
    this.giveUp(
      this.answer
        ? undefined
        : new HttpErrorResponse({ error, url, status: 0, statusText: 'Request timeout' }),
    );
  }
}
