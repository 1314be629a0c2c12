import {
  type HttpEvent,
  type HttpHandlerFn,
  HttpHeaders,
  type HttpRequest,
  HttpResponse,
  type HttpResponseBase,
} from '@angular/common/http';
import { type Injector, TransferState, untracked } from '@angular/core';
import type { Subscriber, Subscription } from 'rxjs';
import type { QueueBinding } from '../../angular/binding/queue-binding';
import { failSubscriber } from '../../angular/fail-subscriber';
import { runIn, type ZoneLike } from '../../angular/zone';
import { accountOf } from '../../throttle/request/account';
import { type Circumstances, Course } from '../../throttle/request/course';
import { endpointName } from '../../throttle/request/endpoint-name';
import { ThrottledRequest } from '../../throttle/request/throttled-request';
import { warnIfErrorIsMapped } from '../dev-mode/warn-of-requests';
import type { Address } from '../request/address-resolver';
import { BEFORE_SEND, peek, type RequestOptions } from '../request/context';
import { feedbackOf } from '../request/feedback-of';
import { ON_FEEDBACK } from '../request/on-feedback';
import { responseBehind } from '../request/response-behind';
import type { RedirectTest } from '../request/watch-redirects';
import { HeldEvents, isPartOfResponse } from './held-events';

declare const ngDevMode: unknown;

/** What the interceptor has settled about a request, for each subscription to it. */
export interface Admission {
  readonly request: HttpRequest<unknown>;
  readonly address: Address;
  readonly options: RequestOptions;
  readonly circumstances: Omit<
    Circumstances,
    'method' | 'origin' | 'endpoint' | 'path' | 'account'
  >;
  /** For a request whose first attempt was sent past the queue, and refused with this error. */
  readonly resumes?: { readonly course: Course; readonly refusal: unknown };
  /** `admit` gives a write one. A read may be sent again wherever its answer came from. */
  readonly isRedirected?: RedirectTest;
  readonly next: HttpHandlerFn;
  readonly injector: Injector;
}

/** Sends the attempts of one subscription through the rest of the interceptors. */
export class InterceptedRequest extends ThrottledRequest<HttpRequest<unknown>, HttpResponseBase> {
  readonly #admission: Admission;
  readonly #binding: QueueBinding;
  readonly #subscriber: Subscriber<HttpEvent<unknown>>;
  readonly #zone: ZoneLike | undefined;
  /** Stands for the current attempt. A source may go on emitting within the call that stops it. */
  #attempt: object | undefined;
  #subscription: Subscription | undefined;
  #response: HttpResponse<unknown> | undefined;
  #held: HeldEvents | undefined;
  /** While `isThrottled` is awaited: what the source has emitted since the answer. */
  #postponed: (() => void)[] | undefined;
  #wasSent = false;
  #isGivingResponse = false;

  constructor(
    binding: QueueBinding,
    admission: Admission,
    subscriber: Subscriber<HttpEvent<unknown>>,
  ) {
    const { request, address, options, circumstances, resumes } = admission;
    const course =
      resumes?.course ??
      new Course(binding.queue.ɵport, options, {
        method: request.method,
        ...address,
        endpoint: endpointName(request, address.path, options),
        account: accountOf(request.headers),
        ...circumstances,
      });
    super(binding.queue, request, address.path, options, course);
    this.lastFailure = resumes?.refusal;
    this.#admission = admission;
    this.#binding = binding;
    this.#subscriber = subscriber;
    this.#zone = binding.captureContext();
  }

  /** A subscriber that leaves on the response, as `firstValueFrom` does, has completed the job. */
  unsubscribe(): void {
    untracked(() => (this.#isGivingResponse ? this.succeed(this.#response) : this.cancel()));
  }

  protected get url(): string {
    return this.request.urlWithParams;
  }

  protected createHeaders(values: Record<string, string>): HttpHeaders {
    return new HttpHeaders(values);
  }

  protected override beforeSend(): void {
    peek(this.request.context, BEFORE_SEND)?.();
  }

  protected send(attempt: object): void {
    const ifCurrent = <T>(handle: (value: T) => void): ((value?: T) => void) => {
      const notify = (value?: T): void => {
        if (this.#attempt !== attempt) return;
        try {
          if (this.#postponed) this.#postponed.push(() => notify(value));
          else handle.call(this, value!);
        } catch (error) {
          // From a callback of the route.
          this.fail(error, NaN);
        }
      };
      return notify;
    };
    const observer = {
      next: ifCurrent(this.#onEvent),
      error: ifCurrent(this.#onFailure),
      complete: ifCurrent(this.#onComplete),
    };
    this.#attempt = attempt;
    this.#held = undefined;
    this.#postponed = undefined;
    this.#wasSent = false;
    const subscription = untracked(() =>
      runIn(this.#zone, () => this.#admission.next(this.request).subscribe(observer)),
    );
    if (this.#attempt === attempt) this.#subscription = subscription;
    else subscription.unsubscribe();
  }

  protected giveLastAnswer(): void {
    const answer = this.lastFailure;
    if (answer instanceof HttpResponse) {
      this.#giveResponse(answer);
      return this.succeed(answer);
    }
    this.#showHeldEvents();
    this.fail(answer, NaN);
  }

  protected stop(): void {
    this.#attempt = undefined;
    this.#subscription?.unsubscribe();
    this.#subscription = undefined;
  }

  protected onResult(): void {
    runIn(this.#zone, () => this.#subscriber.complete());
  }

  protected onError(error: unknown): void {
    runIn(this.#zone, () => failSubscriber(this.#subscriber, error));
  }

  #onEvent(event: HttpEvent<unknown>): void {
    if (event instanceof HttpResponse) return this.#onResponse(event);
    this.#wasSent = true;
    if (isPartOfResponse(event)) this.#onPart(event);
    else this.#subscriber.next(event);
  }

  /** An attempt that is retried shows the caller none of its response. */
  #onPart(event: HttpEvent<unknown>): void {
    const { isThrottled, retry } = this.options;
    const now = this.#binding.queue.ɵport.clock.now();
    const isError = 'status' in event && event.status >= 400;
    if (this.isRepeatable && (isError || isThrottled || retry?.transient)) {
      this.#held ??= new HeldEvents(isError, now);
    }
    if (!this.#held) return this.#subscriber.next(event);
    if (this.#held.add(event, now)) return;
    this.isRepeatable = false;
    this.#showHeldEvents();
  }

  #onResponse(response: HttpResponse<unknown>): void {
    if (this.#isFromTransferCache()) this.refund();
    this.#read(response, () => {
      if (this.willRetry(response.status)) this.fail(response, response.status);
      else this.#giveResponse(response);
    });
  }

  #giveResponse(response: HttpResponse<unknown>): void {
    this.#showHeldEvents();
    this.#response = response;
    this.#isGivingResponse = true;
    runIn(this.#zone, () => this.#subscriber.next(response));
    this.#isGivingResponse = false;
  }

  #onFailure(error: unknown): void {
    const response = responseBehind(error);
    const status = response?.status ?? NaN;
    if (typeof ngDevMode === 'undefined' || ngDevMode) {
      if (this.#wasSent && this.isInFlight) warnIfErrorIsMapped(this.request, error);
    }
    this.#read(response, () => {
      if (this.#held && !this.willRetry(status)) this.#showHeldEvents();
      this.fail(error, status);
    });
  }

  #onComplete(): void {
    this.succeed(this.#response);
  }

  /** Reports an attempt's first answer, and goes on with `then` once that is done. */
  #read(response: HttpResponseBase | undefined, then: () => void): void {
    if (!this.isInFlight || !response?.status) return then();
    const postponed: (() => void)[] = [];
    this.#postponed = postponed;
    this.isRedirected = !!this.#admission.isRedirected?.(response);
    this.judge(response, (options) => {
      this.#postponed = undefined;
      const feedback = feedbackOf(response, options);
      this.report(feedback);
      peek(this.request.context, ON_FEEDBACK)?.(feedback);
      then();
      for (const notify of postponed) notify();
    });
  }

  /** That cache answers within the call that subscribes, with no `Sent` event. */
  #isFromTransferCache(): boolean {
    if (this.#wasSent || this.#subscription || !this.isInFlight) return false;
    return !this.#admission.injector.get(TransferState).isEmpty;
  }

  #showHeldEvents(): void {
    const held = this.#held;
    this.#held = undefined;
    for (const event of held?.events ?? []) this.#subscriber.next(event);
  }
}
