import type { JobOptions, JobRef } from '../../queue/port/job-ref';
import type { JobTrack } from '../../queue/port/job-track';
import type { CancelCount, QueuePort } from '../../queue/port/queue-port';
import type { QueueLike } from '../../queue/queue-like';
import type { QueueAddOptions } from '../../queue/task/task';
import type { Clock } from '../../util/clock';
import { CancelError } from '../../util/errors';
import { type Answer, type Call, roleOf } from './call';
import type { Course } from './course';
import type { RequestState, Stage } from './course-state';
import { Write, type WriteOrder, type Writer } from './write-order';

/** A request that is sent within this many milliseconds has only waited for other code to return. */
const NO_DELAY = 1;

/**
 * One request's way from its caller and back: an attempt at each turn, until one is the last. A
 * subclass makes the attempts with its own client. When they go, and whether again, is up to the
 * `course`. With none there is one attempt, as soon as the queue, if any, allows it.
 */
export abstract class ThrottledRequest<Response = unknown> implements RequestState, Writer {
  stage: Stage = 'made';
  course: Course | undefined;
  job: JobRef | undefined;
  /** That of the last attempt. */
  answer: Answer<Response> | undefined;
  /** Set to `false` once the request must not be sent again, whatever happens. */
  isRepeatable = true;
  readonly write: Write | undefined;
  protected track: JobTrack | undefined;
  protected signal: AbortSignal | undefined;
  readonly #clock: Clock;
  #port: QueuePort | undefined;
  #waitingSince = 0;
  #givesLastAnswer = false;
  #resolve: ((response: unknown) => void) | undefined;
  #reject: ((error: unknown) => void) | undefined;

  /** Only a write has an `order`. */
  constructor(
    readonly call: Call,
    clock: Clock,
    order: WriteOrder | undefined,
    address: string,
  ) {
    this.#clock = clock;
    this.write = order && new Write(order, this, address);
  }

  get label(): string {
    const { options, method, path } = this.call;
    return options.label ?? `${method} ${path}`;
  }

  submit(): void {
    const { member } = this.call;
    if (!member.defers) return this.#begin();
    const asCaller = this.bindCaller();
    member.afterTick(() => asCaller(() => this.#begin()));
  }

  /** Takes the request out of its queue, or aborts it. */
  cancel(): void {
    if (this.stage !== 'ended') this.#abort(new CancelError('Unsubscribed'), 'canceled');
  }

  giveUp(error?: unknown): void {
    if (this.stage === 'ended') return;
    if (!error) this.keepLastAnswer();
    this.#abort(error ?? this.answer?.outcome, 'failed');
  }

  /** If its job is failed now, the caller gets the server's last answer, where there is one. */
  keepLastAnswer(): void {
    this.#givesLastAnswer = !!this.answer;
  }

  rush(): void {
    const { job } = this;
    this.job = undefined;
    this.course?.leave();
    if (job) this.#port!.cancel([job], new CancelError('Sent past the queue'));
    this.#attempt();
  }

  onOrderChange(): void {
    this.course?.review();
  }

  /** Its attempt has been cut off. Its lane stays busy until the job's thenable has called back. */
  onCutOff(): void {
    this.#resolve?.(undefined);
  }

  /** Sees to it that `go` is called, now or later. */
  protected abstract place(): void;
  /** Gives a function that runs a later step as if the caller had. */
  protected abstract bindCaller(): (step: () => void) => void;
  /** Sends one attempt, and calls `onAnswer` once, unless `stop` comes first. */
  protected abstract send(): void;
  /** The attempt is to be heard of no more. */
  protected abstract stop(): void;
  /** Gives the caller the last answer. `succeed` or `fail` has to follow. */
  protected abstract release(): void;
  protected abstract onResult(response: Response | undefined): void;
  protected abstract onError(error: unknown): void;

  /** Sends the request at its turn in this queue, or at once if there is none. */
  protected go(queue: QueueLike | undefined): void {
    try {
      if (queue) this.#enqueue(queue);
      else this.#attempt();
    } catch (error) {
      if (this.track) this.track.role = roleOf(this.call);
      queue?.ɵport.tracker?.onRejected({ label: this.label, jobTrack: this.track }, 'failed');
      this.#onJobError(error);
    }
  }

  /** It has begun to wait, for its first attempt or for another. */
  protected onWaiting(): void {
    this.stage = 'waiting';
    if (!this.write) return;
    this.#waitingSince = this.#clock.now();
    this.write.onWaiting();
  }

  protected onAnswer(answer: Answer<Response>): void {
    this.answer = answer;
    this.stage = 'judged';
    if (this.course)
      this.course.read(
        this,
        () => this.decide(),
        (error) => this.fail(error),
      );
    else this.decide();
  }

  /** Sends the request again, or else gives its caller the answer. */
  protected decide(): void {
    const { course, job } = this;
    if (!course?.isSentAgain(this)) {
      this.stage = 'released';
      this.#onLastAnswer();
      return this.release();
    }
    this.stop();
    this.onWaiting();
    if (this.stage !== 'waiting') return;
    if (job) this.#reject!(this.answer!.outcome);
    else this.go(course.queue);
  }

  protected succeed(): void {
    const response = this.answer?.response;
    if (this.job?.state === 'running') this.#resolve!(response);
    else this.#onJobResult(response);
  }

  protected fail(error: unknown): void {
    this.isRepeatable = false;
    if (this.job?.state === 'running') this.#reject!(error);
    else this.#onJobError(error);
  }

  /** Called once, before the caller hears of the end. */
  protected onEnd(): void {
    const wasCutOff = this.stage === 'sent';
    this.stage = 'ended';
    this.course?.onCutOff();
    this.stop();
    this.call.member.end(false);
    this.course?.leave();
    const { write } = this;
    const end = (): void => write?.end(wasCutOff || this.#mayBeApplied);
    if (wasCutOff && write?.mayLandLate) this.#clock.setTimer(end, this.#transit);
    else end();
  }

  get #mayBeApplied(): boolean {
    const status = this.answer?.status ?? 0;
    return !(status >= 400 && status < 500) || !!this.answer!.isRedirected;
  }

  get #transit(): number {
    return this.call.options.transit ?? this.#port?.state.requestTransit ?? 1000;
  }

  #begin(): void {
    if (this.stage !== 'made') return;
    this.write?.enter();
    if (this.call.isKeepalive) this.go(undefined);
    else this.place();
    if (this.stage === 'made') this.onWaiting();
  }

  #enqueue(queue: QueueLike): void {
    const port = queue.ɵport;
    const { options, lane } = this.call;
    const { priority, cost, id, maxWait } = options;
    // A thenable and no promise, so that the slot is free in the tick in which the attempt ends.
    const job: JobRef = port.createJob<Response | undefined>(
      () => ({ then: this.#onTurn.bind(this) }),
      (response) => this.#onJobResult(response),
      (error) => this.job === job && this.#onJobError(error),
    );
    this.#port = port;
    this.job = job;
    const jobOptions: QueueAddOptions & JobOptions = {
      priority,
      cost,
      id,
      maxWait,
      lane,
      transit: this.#transit,
      signal: this.signal,
      label: this.label,
      actualCost:
        options.actualCost && ((response) => this.course?.actualCost(response) ?? cost ?? 1),
      throwOnTimeout: true,
      retry: {
        retries: Infinity,
        when: (error) => this.#isRetried(error),
        delay: (error, attempt) => this.course!.delay(error, attempt),
      },
      limitScope: this.course?.enter(this),
      borrowsSlot: true,
      jobTrack: this.track,
    };
    port.submit(job, queue.ɵoptions?.(jobOptions) ?? jobOptions);
    this.course?.onQueued();
  }

  #onTurn(resolve: (response: unknown) => void, reject: (error: unknown) => void): void {
    this.#resolve = resolve;
    this.#reject = reject;
    try {
      this.#attempt();
    } catch (error) {
      this.fail(error);
    }
  }

  #attempt(): void {
    const { write } = this;
    const error = write?.userError();
    if (error) throw error;
    const hasWaited = this.stage !== 'made';
    this.stage = 'sent';
    this.answer = undefined;
    write?.onSent(!hasWaited || this.#clock.now() <= this.#waitingSince + NO_DELAY);
    this.send();
  }

  /** The scheduler asks this of each failure. One that `decide` has not seen is the queue's timeout. */
  #isRetried(error: unknown): boolean {
    if (!this.isRepeatable || !this.course) return false;
    if (this.stage === 'sent' || this.stage === 'judged') {
      this.answer = { status: 0, outcome: error, isTimeout: true };
      this.course.onCutOff();
      if (!this.course.isSentAgain(this)) return false;
      this.stop();
      this.onWaiting();
    }
    if (this.stage !== 'waiting') return false;
    this.course.onQueued();
    return true;
  }

  /** The caller is about to hear of the answer, and may then make another request. */
  #onLastAnswer(): void {
    this.call.member.end(true);
    this.course?.onLastAnswer();
    this.write?.end(this.#mayBeApplied);
  }

  #abort(reason: unknown, countAs: CancelCount): void {
    if (this.job) this.#port!.cancel([this.job], reason, countAs);
    else this.#onJobError(reason);
  }

  #onJobResult(response: Response | undefined): void {
    if (this.stage !== 'ended') this.onEnd();
    this.onResult(response);
  }

  #onJobError(error: unknown): void {
    if (this.stage !== 'ended') this.onEnd();
    this.onCutOff();
    if (!this.#givesLastAnswer) return this.onError(error);
    this.#givesLastAnswer = false;
    if (this.answer!.response) this.release();
    else this.onError(this.answer!.outcome);
  }
}
