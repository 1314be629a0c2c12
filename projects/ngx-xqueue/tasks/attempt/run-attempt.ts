import { isObservable, tap } from 'rxjs';
import { requireResult } from '../../angular/require-result';
import { lastValue } from '../../promises/last-value';
import type { TaskOptions } from '../../queue/task/task';
import type { Clock } from '../../util/clock';
import { TimeoutError } from '../../util/errors';
import { check } from '../../util/options/check';
import type { Rule } from '../../util/options/rules';
import { noop } from '../../util/reporting';
import { StallWatch } from '../../util/stall-watch';
import type { TaskWorkerOptions } from '../task-worker';
import { followHttpProgress, isTransferEvent } from './http-events';

/** One call of a worker. */
export interface AttemptPlan {
  readonly clock: Clock;
  readonly stallTimeout: number | undefined;
  work(options: TaskWorkerOptions): unknown;
  /** Gets each new progress, from 0 to 1. It `isResumed` if earlier attempts made it. */
  onProgress(progress: number, isResumed: boolean): void;
}

const ANY_NUMBER: Rule = {
  description: 'a number',
  accepts: (value) => typeof value === 'number',
};

/** Calls the worker and follows its progress. Gives a value, a promise or an Observable. */
export function runAttempt(attempt: TaskOptions, plan: AttemptPlan): unknown {
  const { clock, stallTimeout = Infinity } = plan;
  if (stallTimeout === Infinity) return callWorker(attempt, plan, noop);
  const controller = new AbortController();
  const { signal } = controller;
  const watch = new StallWatch(
    clock,
    () => stallTimeout,
    () =>
      controller.abort(
        new TimeoutError(`ngx-xqueue: a task made no progress for ${stallTimeout} ms`),
      ),
  );
  attempt.signal.addEventListener('abort', () => {
    watch.stop();
    controller.abort(attempt.signal.reason);
  });
  return new Promise((resolve, reject) => {
    // After any other abort, the lane stays busy until the worker has returned.
    signal.addEventListener('abort', () => attempt.signal.aborted || reject(signal.reason));
    watch.start();
    const result = callWorker({ signal, attempt: attempt.attempt }, plan, () => watch.noteMove());
    Promise.resolve(isObservable(result) ? lastValue(result, signal) : result).then(
      resolve,
      reject,
    );
  }).finally(() => watch.stop());
}

function callWorker(
  { signal, attempt }: TaskOptions,
  plan: AttemptPlan,
  onMove: () => void,
): unknown {
  let latest = 0;

  const report = (given: number, isResumed: boolean): void => {
    if (Number.isNaN(check('progress', given, ANY_NUMBER))) return;
    const progress = Math.min(1, Math.max(0, given));
    if (progress !== latest) onMove();
    latest = progress;
    plan.onProgress(progress, isResumed);
  };
  const options: TaskWorkerOptions = {
    signal,
    attempt,
    setProgress: (progress) => report(progress, false),
    ɵresumeAt: (progress) => report(progress, true),
  };

  const result = plan.work(options);
  if (!isObservable(result)) return result;
  const follow = followHttpProgress(options.setProgress);
  const onValue = (value: unknown): void => {
    if (isTransferEvent(value)) onMove();
    follow(value);
  };
  return requireResult(result, 'a worker').pipe(tap(onValue));
}
