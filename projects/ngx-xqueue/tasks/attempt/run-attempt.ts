import { isObservable, tap } from 'rxjs';
import type { TaskOptions } from '../../queue/task/task';
import type { Clock } from '../../util/clock';
import { check } from '../../util/options/check';
import type { Rule } from '../../util/options/rules';
import type { TaskWorkerOptions } from '../task-worker';
import { followHttpProgress, isTransferEvent } from './http-events';
import { StallWatch } from './stall-watch';
import { warnIfUnanswered } from './warn-if-unanswered';

declare const ngDevMode: unknown;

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
  const watch = stallTimeout < Infinity ? new StallWatch(clock, stallTimeout) : undefined;
  let latest = 0;

  const report = (given: number, isResumed: boolean): void => {
    if (Number.isNaN(check('progress', given, ANY_NUMBER))) return;
    const progress = Math.min(1, Math.max(0, given));
    if (progress !== latest) watch?.noteMove();
    latest = progress;
    plan.onProgress(progress, isResumed);
  };
  const options: TaskWorkerOptions = {
    signal: watch?.signal ?? attempt.signal,
    attempt: attempt.attempt,
    setProgress: (progress) => report(progress, false),
    ɵresumeAt: (progress) => report(progress, true),
  };

  const work = (): unknown => {
    const result = plan.work(options);
    if (!isObservable(result)) return result;
    const follow = followHttpProgress(options.setProgress);
    const onValue = (value: unknown): void => {
      if (isTransferEvent(value)) watch?.noteMove();
      follow(value);
    };
    const source =
      typeof ngDevMode === 'undefined' || ngDevMode ? warnIfUnanswered(result) : result;
    return source.pipe(tap(onValue));
  };
  return watch ? watch.run(work, attempt.signal) : work();
}
