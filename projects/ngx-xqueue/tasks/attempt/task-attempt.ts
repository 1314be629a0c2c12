import { isObservable, Observable, tap } from 'rxjs';
import { requireResult } from '../../angular/require-result';
import { runAsTask } from '../../angular/task-link';
import { lastValue } from '../../promises/last-value';
import type { TaskOptions } from '../../queue/task/task';
import type { Clock } from '../../util/clock';
import { TimeoutError } from '../../util/errors';
import { check } from '../../util/options/check';
import type { Rule } from '../../util/options/rules';
import { StallWatch } from '../../util/stall-watch';
import type { ResumableWork, TaskWorkerOptions } from '../task-worker';
import { followHttpProgress, isTransferEvent } from './http-events';
import { type LinkHost, RequestLink } from './request-link';

/** What an attempt asks of its task, and tells it. */
export interface AttemptHost extends LinkHost {
  readonly task: object;
  work(options: TaskWorkerOptions): unknown;
  /** Gets each new progress, from 0 to 1. It `isResumed` if earlier attempts made it. */
  onProgress(progress: number, isResumed: boolean): void;
  onResumable(work: ResumableWork): void;
}

const ANY_NUMBER: Rule = {
  description: 'a number',
  accepts: (value) => typeof value === 'number',
};

/** A server may scan or assemble a whole upload before it answers, and a retry would send it anew. */
const LAST_ANSWER_FACTOR = 10;

/** One call of a worker, with its progress and its requests. */
export class TaskAttempt {
  readonly requests: RequestLink;
  #watch: StallWatch | undefined;
  #progress = 0;
  #isResumable = false;

  constructor(private readonly host: AttemptHost) {
    this.requests = new RequestLink({
      joinBatch: host.joinBatch,
      isPaused: host.isPaused,
      onWait: (isWaiting) => {
        if (isWaiting) this.#watch?.stop();
        else this.#watch?.start();
        host.onWait(isWaiting);
      },
    });
  }

  /** Gives a value, a promise or an Observable. */
  run(attempt: TaskOptions, clock: Clock, stallTimeout = Infinity): unknown {
    if (stallTimeout === Infinity) return this.#callWorker(attempt);
    const controller = new AbortController();
    const { signal } = controller;
    const allowed = (): number =>
      stallTimeout * (this.#isResumable && this.#progress === 1 ? LAST_ANSWER_FACTOR : 1);
    const onStall = (): void =>
      controller.abort(new TimeoutError(`ngx-xqueue: a task made no progress for ${allowed()} ms`));
    const stopWatching = (): void => {
      this.#watch?.stop();
      this.#watch = undefined;
    };
    attempt.signal.addEventListener('abort', () => {
      stopWatching();
      controller.abort(attempt.signal.reason);
    });
    this.#watch = new StallWatch(clock, allowed, onStall);
    this.#watch.start();
    return new Promise((resolve, reject) => {
      // After any other abort, the lane stays busy until the worker has returned.
      signal.addEventListener('abort', () => attempt.signal.aborted || reject(signal.reason));
      const result = this.#callWorker({ signal, attempt: attempt.attempt });
      Promise.resolve(isObservable(result) ? lastValue(result, signal) : result).then(
        resolve,
        reject,
      );
    }).finally(stopWatching);
  }

  #callWorker(given: TaskOptions): unknown {
    const { host, requests: link } = this;
    const options: TaskWorkerOptions = {
      // The queue makes a signal only for a task that asks.
      get signal() {
        return given.signal;
      },
      attempt: given.attempt,
      setProgress: (progress) => this.#report(progress, false),
      ɵresumable: (work) => {
        this.#isResumable = true;
        host.onResumable(work);
        return { task: host.task, link, resumeAt: (progress) => this.#report(progress, true) };
      },
    };
    const result = runAsTask(link, () => host.work(options));
    if (!isObservable(result)) return result;
    const follow = followHttpProgress(options.setProgress);
    const onValue = (value: unknown): void => {
      if (isTransferEvent(value)) this.#watch?.noteMove();
      follow(value);
    };
    const values = requireResult(result, 'a worker').pipe(tap(onValue));
    return new Observable((subscriber) => runAsTask(link, () => values.subscribe(subscriber)));
  }

  #report(given: number, isResumed: boolean): void {
    if (Number.isNaN(check('progress', given, ANY_NUMBER))) return;
    const progress = Math.min(1, Math.max(0, given));
    if (progress !== this.#progress) this.#watch?.noteMove();
    this.#progress = progress;
    this.host.onProgress(progress, isResumed);
  }
}
