import {
  type HttpEvent,
  HttpEventType,
  type HttpHandlerFn,
  type HttpRequest,
} from '@angular/common/http';
import { inject, untracked } from '@angular/core';
import type { Observable, Subscriber } from 'rxjs';
import { APP_QUEUES, type AppQueue } from '../../angular/binding/app-queues';
import { currentZone, runIn } from '../../angular/zone';
import { isRead } from '../../throttle/request/retry-policy';
import { FIRST_WIDTH } from '../../throttle/waiting/bulk-detector';
import { warnOfLongWaits } from '../../throttle/waiting/warn-of-long-waits';
import { copyBody } from '../request/copy-body';
import { responseBehind } from '../request/response-behind';
import { type RedirectTest, watchRedirects } from '../request/watch-redirects';
import { type Call, DEFAULT_QUEUE } from './engine';
import type { Front } from './front';
import { asksTooMuch, hasEngineOptions, mayBeSentAgain } from './need-for-engine';
import { sendDirectly } from './send-directly';

declare const ngDevMode: unknown;

/** How long a request waits for the engine to load, before it goes on as with no library. */
const LONGEST_LOAD = { foreground: 2000, unattended: 10_000 };

/** One subscription's way through the front: straight on, or to the engine. Needs an injection context. */
export class AutoRequest {
  readonly #front: Front;
  readonly #call: Call;
  readonly #next: HttpHandlerFn;
  readonly #subscriber: Subscriber<HttpEvent<unknown>>;
  #request: HttpRequest<unknown>;
  #appQueue: AppQueue | undefined;
  /** Runs a later step as if the caller had, in its zone and trace, and with its task's slot. */
  #asCaller!: (step: () => void) => void;
  /** The first attempt's error, and the events that showed its response. A retry shows neither. */
  #refusal: unknown;
  #heldEvents: HttpEvent<unknown>[] | undefined;
  /** Only a write has one. */
  #isRedirected: RedirectTest | undefined;

  constructor(
    front: Front,
    call: Call,
    request: HttpRequest<unknown>,
    next: HttpHandlerFn,
    subscriber: Subscriber<HttpEvent<unknown>>,
  ) {
    this.#front = front;
    this.#call = call;
    this.#request = request;
    this.#next = next;
    this.#subscriber = subscriber;
  }

  start(): void {
    const { company } = this.#call;
    this.#subscriber.add(() => company?.end(false));
    if (this.#front.loader.engine()) this.#handOver();
    else this.#startWithoutEngine();
    if (this.#subscriber.closed) company?.uncount();
  }

  get #isUnattended(): boolean {
    const { options, company } = this.#call;
    return !!(options.background || company?.bulk);
  }

  get #timeLeft(): number {
    const { madeAt, options } = this.#call;
    return this.#isUnattended ? Infinity : madeAt + options.patience! - this.#front.clock.now();
  }

  #startWithoutEngine(): void {
    const { options, company } = this.#call;
    const request = this.#request;
    const body = copyBody(request.body);
    this.#appQueue = inject(APP_QUEUES, { optional: true })?.(options.queue ?? DEFAULT_QUEUE);
    this.#asCaller = bindCaller(this.#appQueue, this.#call);
    const decide = (): void => this.#asCaller(() => this.#decide());
    if (company) company.whenCounted(decide);
    else decide();
    // Whatever is sent from here on must not show the caller's later edits.
    if (body !== request.body) this.#request = request.clone({ body });
  }

  #decide(): void {
    if (this.#subscriber.closed) return;
    const { options } = this.#call;
    const { loader, open } = this.#front;
    const needsEngine =
      hasEngineOptions(options) ||
      (options.queue !== undefined && !this.#appQueue) ||
      (this.#isUnattended && open >= FIRST_WIDTH);
    if (needsEngine || loader.engine()) return this.#awaitEngine(() => this.#sendDirectly());
    if (this.#isUnattended) loader.load();
    this.#sendDirectly();
  }

  #sendDirectly(): void {
    const front = this.#front;
    const hadCompany = front.open > 0;
    const sentBefore = front.sent;
    this.#follow(
      () =>
        sendDirectly(front, this.#call, () => this.#requestToSend(), this.#next, this.#appQueue),
      (event) => this.#onDirectEvent(event),
      (error) => this.#onDirectError(error, !hadCompany && front.sent === sentBefore + 1),
    );
  }

  #requestToSend(): HttpRequest<unknown> {
    if (!isRead(this.#call.method)) this.#isRedirected = watchRedirects(this.#request);
    return this.#request;
  }

  #onDirectEvent(event: HttpEvent<unknown>): void {
    if (event.type === HttpEventType.Response) {
      this.#call.company?.end(true);
      // A later interceptor may have made a success of an error.
      this.#showHeldEvents();
      if (typeof ngDevMode === 'undefined' || ngDevMode) warnOfLongWaits(this.#front, false);
    }
    if (event.type === HttpEventType.ResponseHeader && event.status >= 400) this.#heldEvents = [];
    if (this.#heldEvents) this.#heldEvents.push(event);
    else this.#subscriber.next(event);
  }

  #onDirectError(error: unknown, wentAlone: boolean): void {
    const answer = responseBehind(error);
    const isAlone = wentAlone && !this.#isUnattended;
    const isRedirected = !!answer && !!this.#isRedirected?.(answer);
    this.#refusal = error;
    // It went without what such options ask for. A retry could land after a later write of its lane.
    if (hasEngineOptions(this.#call.options)) return this.#fail(error);
    if (
      !answer ||
      !mayBeSentAgain(this.#request, answer, this.#call.options, isAlone, isRedirected)
    ) {
      return this.#fail(error);
    }
    if (!asksTooMuch(answer, this.#timeLeft)) return this.#awaitEngine(() => this.#fail(error));
    if (typeof ngDevMode === 'undefined' || ngDevMode) warnOfLongWaits(this.#front, true);
    this.#fail(error);
  }

  #awaitEngine(otherwise: () => void): void {
    const front = this.#front;
    const goOn = (): void => (front.loader.engine() ? this.#handOver() : otherwise());
    if (front.loader.engine()) return this.#asCaller(goOn);
    const longest = this.#isUnattended ? LONGEST_LOAD.unattended : LONGEST_LOAD.foreground;
    const stopWaiting = front.countWaiting();
    const endLoading = this.#call.track?.onLoading();
    const giveUp = front.loader.whenLoaded(Math.min(longest, this.#timeLeft), () => {
      stopWaiting();
      endLoading?.(this.#subscriber.closed);
      if (!this.#subscriber.closed) this.#asCaller(goOn);
    });
    this.#subscriber.add(giveUp);
  }

  #handOver(): void {
    const engine = this.#front.loader.engine()!;
    this.#follow(
      () => engine.send(this.#call, this.#request, this.#next, this.#refusal),
      (event) => this.#subscriber.next(event),
      (error) => this.#fail(error),
    );
  }

  #follow(
    source: () => Observable<HttpEvent<unknown>>,
    next: (event: HttpEvent<unknown>) => void,
    error: (error: unknown) => void,
  ): void {
    const subscriber = this.#subscriber;
    try {
      subscriber.add(source().subscribe({ next, error, complete: () => subscriber.complete() }));
    } catch (thrown) {
      this.#fail(thrown);
    }
  }

  #fail(error: unknown): void {
    this.#call.company?.end(true);
    if (error === this.#refusal) this.#showHeldEvents();
    this.#subscriber.error(error);
  }

  #showHeldEvents(): void {
    const events = this.#heldEvents ?? [];
    this.#heldEvents = undefined;
    for (const event of events) this.#subscriber.next(event);
  }
}

function bindCaller(appQueue: AppQueue | undefined, { track }: Call): (step: () => void) => void {
  const zone = currentZone();
  const traced = track?.runAsCaller;
  const withSlot = appQueue?.queue.ɵport.bindCaller();
  return (step) => {
    const inZone = (): void => runIn(zone, () => (withSlot ? withSlot(step) : step()));
    untracked(traced ? () => traced(inZone) : inZone);
  };
}
