import type { HttpEvent, HttpHandlerFn, HttpRequest } from '@angular/common/http';
import { inject, Injector, runInInjectionContext, signal, untracked } from '@angular/core';
import { ɵinjectClock, ɵQUEUE_REGISTRY, ɵQueueBinding } from 'ngx-xqueue/angular/private';
import {
  type ɵAnswerHead,
  type ɵBacklogState,
  type ɵCall,
  ɵDEFAULT_QUEUE,
  type ɵEngine,
} from 'ngx-xqueue/http/private/light';
import { ɵBacklog, ɵCourse } from 'ngx-xqueue/throttle/private';
import type { Observable } from 'rxjs';
import { admit, fitOptions } from './admit';
import { feedbackOf } from './feedback-of';
import type { Admission } from './intercepted-request';

/** The throttle behind `autoThrottle`, one for each app. Needs an injection context. */
export class AutoEngine implements ɵEngine {
  readonly #injector = inject(Injector);
  readonly #clock = ɵinjectClock();
  readonly #changes = signal(0);
  readonly #backlog = new ɵBacklog(() => untracked(() => this.#changes.update((n) => n + 1)));
  /** Of the requests that the front has sent itself. */
  readonly #courses = new WeakMap<ɵCall, { course: ɵCourse; binding: ɵQueueBinding }>();
  #ownQueue: ɵQueueBinding | undefined;

  backlog(): ɵBacklogState {
    this.#changes();
    return this.#backlog;
  }

  onSent(call: ɵCall, at: number): void {
    const { method, address, endpoint, account, options, injector } = call;
    if (injector.destroyed) return;
    const binding = this.#queueOf(call);
    const course = new ɵCourse(binding.queue.ɵport, fitOptions(options, binding, injector), {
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

  onEnded(call: ɵCall, answer: ɵAnswerHead | undefined, at: number): void {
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
    call: ɵCall,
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
    { company, madeAt, track }: ɵCall,
    binding: ɵQueueBinding,
  ): Admission['circumstances'] {
    const backlog = this.#backlog;
    return { holdsQueue: false, company, madeAt: this.#onClockOf(binding, madeAt), backlog, track };
  }

  #queueOf({ options: { queue }, injector }: ɵCall): ɵQueueBinding {
    const registry = injector.get(ɵQUEUE_REGISTRY);
    const name = queue ?? ɵDEFAULT_QUEUE;
    if (queue !== undefined || registry.has(name)) return registry.find(name)();
    // Without the app's defaults: a timeout must not begin to apply just because the engine has loaded.
    this.#ownQueue ??= runInInjectionContext(this.#injector, () => new ɵQueueBinding({ name }, {}));
    return this.#ownQueue;
  }

  /** A queue may have a clock of its own. */
  #onClockOf({ options, queue }: ɵQueueBinding, time: number): number {
    return options.clock ? time + (queue.ɵport.clock.now() - this.#clock.now()) : time;
  }
}
