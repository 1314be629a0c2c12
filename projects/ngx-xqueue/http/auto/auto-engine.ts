import type { HttpEvent, HttpHandlerFn, HttpRequest } from '@angular/common/http';
import { inject, Injector, runInInjectionContext, signal, untracked } from '@angular/core';
import type { Observable } from 'rxjs';
import { QueueBinding } from '../../angular/binding/queue-binding';
import { QUEUE_REGISTRY } from '../../angular/binding/queue-registry';
import { injectClock } from '../../angular/inject-clock';
import { Course } from '../../throttle/request/course';
import { Backlog } from '../../throttle/waiting/backlog';
import { admit, fitOptions } from '../queued/admit';
import type { Admission } from '../queued/intercepted-request';
import { feedbackOf } from '../request/feedback-of';
import {
  type AnswerHead,
  type BacklogState,
  type Call,
  DEFAULT_QUEUE,
  type Engine,
} from './engine';

/** The throttle behind `autoThrottle`, one for each app. Needs an injection context. */
export class AutoEngine implements Engine {
  readonly #injector = inject(Injector);
  readonly #clock = injectClock();
  readonly #changes = signal(0);
  readonly #backlog = new Backlog(() => untracked(() => this.#changes.update((n) => n + 1)));
  /** Of the requests that the front has sent itself. */
  readonly #courses = new WeakMap<Call, { course: Course; binding: QueueBinding }>();
  #ownQueue: QueueBinding | undefined;

  backlog(): BacklogState {
    this.#changes();
    return this.#backlog;
  }

  onSent(call: Call, at: number): void {
    const { method, address, endpoint, account, options, injector } = call;
    if (injector.destroyed) return;
    const binding = this.#queueOf(call);
    const course = new Course(binding.queue.ɵport, fitOptions(options, binding, injector), {
      method,
      origin: address.origin,
      endpoint,
      path: address.path,
      account,
      ...this.#circumstancesOf(call, binding),
    });
    this.#courses.set(call, { course, binding });
    course.onSent(options.cost ?? 1, this.#onClockOf(binding, at));
  }

  onEnded(call: Call, answer: AnswerHead | undefined, at: number): void {
    // The front remembers only so much, and may have forgotten when it sent this one.
    if (!this.#courses.has(call)) this.onSent(call, call.madeAt);
    const known = this.#courses.get(call);
    if (!known) return;
    const { course, binding } = known;
    const { adaptive } = call.options;
    const feedback = answer && feedbackOf(answer, { adaptive, maxHold: course.maxHold });
    course.onEnded(feedback, this.#onClockOf(binding, at));
    course.throttle.limits.wake();
  }

  send(
    call: Call,
    request: HttpRequest<unknown>,
    next: HttpHandlerFn,
    refusal?: unknown,
  ): Observable<HttpEvent<unknown>> {
    const { address, options, injector } = call;
    const binding = this.#queueOf(call);
    const course = this.#courses.get(call)?.course;
    // With no record of the refusal, nothing says when or whether to try again.
    if (refusal && !course) throw refusal;
    const admission: Admission = {
      request,
      address,
      options,
      circumstances: this.#circumstancesOf(call, binding),
      resumes: course && { course, refusal },
      next,
      injector,
    };
    return runInInjectionContext(injector, () => admit(binding, admission)) ?? next(request);
  }

  #circumstancesOf(
    { company, madeAt, track }: Call,
    binding: QueueBinding,
  ): Admission['circumstances'] {
    const backlog = this.#backlog;
    return { holdsQueue: false, company, madeAt: this.#onClockOf(binding, madeAt), backlog, track };
  }

  #queueOf({ options: { queue }, injector }: Call): QueueBinding {
    const registry = injector.get(QUEUE_REGISTRY);
    const name = queue ?? DEFAULT_QUEUE;
    if (queue !== undefined || registry.has(name)) return registry.find(name)();
    // Without the app's defaults: a timeout must not begin to apply just because the engine has loaded.
    this.#ownQueue ??= runInInjectionContext(this.#injector, () => new QueueBinding({ name }, {}));
    return this.#ownQueue;
  }

  /** A queue may have a clock of its own. */
  #onClockOf({ options, queue }: QueueBinding, time: number): number {
    return options.clock ? time + (queue.ɵport.clock.now() - this.#clock.now()) : time;
  }
}
