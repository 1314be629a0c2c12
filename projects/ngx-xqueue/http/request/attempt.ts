import {
  type HttpErrorResponse,
  type HttpEvent,
  HttpEventType,
  type HttpHandlerFn,
  type HttpRequest,
  type HttpResponseBase,
} from '@angular/common/http';
import { type Observer, Subscription } from 'rxjs';
import type { Answer } from '../../throttle/request/call';
import { isRead } from '../../throttle/request/retry-policy';
import type { Clock } from '../../util/clock';
import { responseBehind } from './response-behind';
import { type RedirectTest, watchRedirects } from './watch-redirects';

/** A refusal is short and quick. A response that outgrows either bound is taken to be none. */
const MOST_HELD_BYTES = 16_384;
const LONGEST_HOLD = 1000;

/** Who hears of an attempt. */
export interface AttemptListener {
  /** Its first response or error has come. Call `release` to hear of that and of what follows. */
  onAttemptAnswer(answer: Answer<HttpResponseBase>, attempt: Attempt): void;
  onEvent(event: HttpEvent<unknown>): void;
  onComplete(): void;
  onFailure(error: unknown): void;
}

/**
 * One subscription to the rest of the interceptors. An attempt that is retried must show the caller
 * none of its response, so it holds that back until it is released.
 */
export class Attempt implements Observer<HttpEvent<unknown>> {
  /** Whether anything but an answer has come, as it does from a real backend. */
  wasSent = false;
  /** Whether the call that subscribes has returned. */
  hasReturned = false;
  /** Whether part of a response has been shown, which a retry would have to take back. */
  hasShown = false;
  readonly #listener: AttemptListener;
  readonly #subscription = new Subscription();
  readonly #clock: Clock | undefined;
  #held: (() => void)[] | undefined;
  #heldUntil = 0;
  #isRedirected: RedirectTest | undefined;
  #isError = false;
  #isAnswered = false;

  /** With a `clock`, even a response that begins as a success is held back for a while. */
  constructor(listener: AttemptListener, clock: Clock | undefined) {
    this.#listener = listener;
    this.#clock = clock;
  }

  send(request: HttpRequest<unknown>, next: HttpHandlerFn): void {
    if (!isRead(request.method)) this.#isRedirected = watchRedirects(request);
    try {
      this.#subscription.add(next(request).subscribe(this));
    } catch (error) {
      this.error(error);
    }
    this.hasReturned = true;
  }

  next(event: HttpEvent<unknown>): void {
    const tell = (): void => this.#listener.onEvent(event);
    if (event.type === HttpEventType.Response)
      return this.#notify(tell, this.#answerOf(event, event));
    this.wasSent = true;
    if (!this.#isAnswered && !this.#holds(event) && !this.#subscription.closed) tell();
    else this.#notify(tell);
  }

  error(error: unknown): void {
    this.#notify(
      () => this.#listener.onFailure(error),
      this.#answerOf(responseBehind(error), error),
    );
  }

  complete(): void {
    this.#notify(() => this.#listener.onComplete(), this.#answerOf(undefined, undefined));
  }

  stop(): void {
    this.#subscription.unsubscribe();
  }

  /** Passes on what it has held back. One that was stopped meanwhile ends there. */
  release(): void {
    const wasStopped = this.#subscription.closed;
    this.#flush();
    if (wasStopped) this.#listener.onComplete();
  }

  #notify(tell: () => void, answer?: Answer<HttpResponseBase>): void {
    // A source may go on emitting within the call that stops it.
    if (this.#subscription.closed) return;
    if (answer) this.#held ??= [];
    if (this.#held) this.#held.push(tell);
    else tell();
    if (!answer) return;
    this.#isAnswered = true;
    this.#listener.onAttemptAnswer(answer, this);
  }

  /** Only the first response, error or end is the answer. */
  #answerOf(
    response: HttpResponseBase | undefined,
    outcome: unknown,
  ): Answer<HttpResponseBase> | undefined {
    if (this.#isAnswered) return undefined;
    return {
      status: response?.status ?? NaN,
      response: response?.status ? response : undefined,
      outcome,
      isTimeout: (response as HttpErrorResponse | undefined)?.error?.name === 'TimeoutError',
      isRedirected: !!response?.status && this.#isRedirected?.(response),
    };
  }

  /** Whether this event, which comes before the answer, is part of a response that may be retried. */
  #holds(event: HttpEvent<unknown>): boolean {
    const { type } = event;
    if (type !== HttpEventType.ResponseHeader && type !== HttpEventType.DownloadProgress)
      return false;
    const now = this.#clock?.now() ?? NaN;
    this.#isError ||= 'status' in event && event.status >= 400;
    if (!this.#held) this.#heldUntil = now + LONGEST_HOLD;
    const isSmall = !('loaded' in event) || event.loaded <= MOST_HELD_BYTES;
    if (!this.hasShown && (this.#isError || (isSmall && now <= this.#heldUntil))) {
      this.#held ??= [];
      return true;
    }
    this.hasShown = true;
    this.#flush();
    return false;
  }

  #flush(): void {
    // What comes meanwhile keeps its place behind these.
    for (const tell of this.#held ?? []) tell();
    this.#held = undefined;
  }
}
