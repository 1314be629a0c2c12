import { isPlatformServer } from '@angular/common';
import { inject, Injector, PLATFORM_ID, runInInjectionContext } from '@angular/core';
import { QueueBinding } from '../../angular/binding/queue-binding';
import { QUEUE_REGISTRY } from '../../angular/binding/queue-registry';
import { injectClock } from '../../angular/inject-clock';
import { throttles } from '../../throttle/feedback/server-throttle';
import { RateLimitError } from '../../throttle/rate-limit-error';
import { type Call, PATIENCE } from '../../throttle/request/call';
import { Course } from '../../throttle/request/course';
import type { Backlog } from '../../throttle/waiting/backlog';
import { noop } from '../../util/reporting';
import { warnIfDeadlocked } from '../dev-mode/warn-of-deadlock';
import { feedbackOf } from '../request/feedback-of';
import { DEFAULT_QUEUE, type HttpCall, type News } from '../request/http-call';
import { SharedGets } from './dedupe';
import { HttpRateLimitError } from './http-rate-limit-error';
import { partitionOf } from './partitions';

declare const ngDevMode: unknown;

/** The throttle behind the interceptor, one for each app. Needs an injection context. */
export class Engine {
  readonly sharedGets = new SharedGets();
  /** For development. It needs the throttle, which the front must not import. */
  readonly warnIfDeadlocked =
    typeof ngDevMode === 'undefined' || ngDevMode ? warnIfDeadlocked : noop;
  readonly #injector = inject(Injector);
  readonly #clock = injectClock();

  /** Of the requests that were sent before it was there. */
  readonly #early = new WeakMap<HttpCall, Course>();
  #ownQueue: QueueBinding | undefined;

  /** Throws for an unknown queue, and for a bad result of `partition`. */
  queueOf({ queue, partition, options, injector }: HttpCall): QueueBinding {
    const named =
      queue ??
      (options.queue === undefined
        ? this.#defaultQueue()
        : injector.get(QUEUE_REGISTRY).find(options.queue)());
    return options.partition ? partitionOf(named, partition!) : named;
  }

  /** The course that the call has had so far, or a new one. */
  courseOf(call: HttpCall, binding: QueueBinding): Course {
    const { queue, clock } = binding;
    // A queue may have a clock of its own, or of a child injector's.
    const clockLead = clock.source === this.#clock.source ? 0 : clock.now() - this.#clock.now();
    return (
      this.#early.get(call) ?? new Course(queue, fitCall(call, binding), feedbackOf, clockLead)
    );
  }

  /** Takes in what happened before it was there. */
  catchUp({ call, at, answer }: News): void {
    if (call.injector.destroyed) return;
    const isKnown = this.#early.has(call);
    const course = this.courseOf(call, this.queueOf(call));
    const time = at + course.clockLead;
    this.#early.set(call, course);
    // The front remembers only so much, and may have forgotten when it sent this one.
    if (!isKnown) course.onSent(undefined, answer ? course.madeAt : time);
    if (answer) course.onAnswer(answer, time);
  }

  backlogOf({ queue }: QueueBinding): Backlog | undefined {
    return throttles.get(queue.ɵport)?.backlog;
  }

  /** The error as a caller of `HttpClient` gets it. The throttle makes one for all that a wait fails. */
  errorFor(error: unknown, url: string): unknown {
    return error instanceof RateLimitError && !error.url
      ? new HttpRateLimitError(error, url)
      : error;
  }

  /** Without the app's defaults: a timeout must not begin to apply just because the engine has loaded. */
  #defaultQueue(): QueueBinding {
    const create = (): QueueBinding => new QueueBinding({ name: DEFAULT_QUEUE }, {});
    this.#ownQueue ??= runInInjectionContext(this.#injector, create);
    return this.#ownQueue;
  }
}

/** The call with its options as they apply in a spec, and in a server render. */
function fitCall(call: HttpCall, { isUnlimited }: QueueBinding): Call {
  // Whoever asked for the page waits for every request of its render.
  const isRender = isPlatformServer(call.injector.get(PLATFORM_ID));
  if (!isRender && !isUnlimited) return call;
  const options = {
    ...(isRender && { maxHold: call.options.patience ?? PATIENCE }),
    ...call.options,
  };
  return { ...call, options: isUnlimited ? { ...options, adaptive: false } : options };
}
