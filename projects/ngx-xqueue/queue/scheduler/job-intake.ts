import { findAsyncContextClass } from '../../util/async-context';
import { AbortError, QueueFullError } from '../../util/errors';
import { check, invalid } from '../../util/options/check';
import { rules } from '../../util/options/rules';
import type { LimitChain } from '../limits/limit-chain';
import { warnOfOptions } from '../option-warnings';
import type { QueueWiring } from '../port/queue-wiring';
import { queueLabel } from '../queue-label';
import type { QueueConfiguration } from '../queue-options';
import { applyOptions } from '../task/apply-options';
import { costOf, extrasOf, type Job } from '../task/job';
import type { QueueAddOptions } from '../task/task';
import type { JobSelector } from './job-selector';
import { beginLoan, takePlaceOf } from './slot-loan';

declare const ngDevMode: unknown;

/** What the intake needs of its scheduler. */
interface QueueView {
  readonly options: QueueConfiguration<unknown> & QueueWiring;
  readonly limits: LimitChain;
  readonly size: number;
  readonly isDestroyed: boolean;
  /** Frees the slot and the quota of a running job. */
  lendSlot(lender: Job): void;
}

/** Checks each new job, notes its caller's context, and gives it a place among those that wait. */
export class JobIntake {
  /** The job whose function is being called. A request that it sends borrows its slot. */
  starting: Job | undefined;
  readonly #queue: QueueView;
  readonly #selector: JobSelector;
  readonly #AsyncContext = findAsyncContextClass();
  #lastOrder = 0;

  constructor(queue: QueueView, selector: JobSelector) {
    this.#queue = queue;
    this.#selector = selector;
  }

  /** Puts the job on the waiting list, or throws the reason not to. */
  accept(job: Job, taskOptions: QueueAddOptions | undefined): void {
    const queue = this.#queue;
    const { name, maxSize, queueAdapter, queueTracker } = queue.options;
    if (typeof job.task !== 'function') check('task', job.task, rules.function);
    if (taskOptions !== undefined) this.#applyOptions(job, taskOptions);
    if (queue.isDestroyed)
      throw new AbortError(`ngx-xqueue: cannot add after destroying ${queueLabel(name)}`);
    const capacity = queue.limits.capacityFor(job);
    if (costOf(job) > capacity) throw tooCostly(job, capacity);
    const lender = job.extras?.borrowsSlot && this.#lender();
    if (maxSize && queue.size >= maxSize && !lender)
      throw new QueueFullError(
        `ngx-xqueue: ${queue.size} tasks already wait in ${queueLabel(name)}`,
      );

    const context = queueAdapter?.captureContext();
    if (context) extrasOf(job).callerContext = context;
    if (queueTracker) extrasOf(job).jobTrack ??= queueTracker.beginTrack();
    if (this.#AsyncContext) job.asyncContext = new this.#AsyncContext('XQueue');
    if (lender) takePlaceOf(lender, job);
    else job.order = this.#lastOrder + 1;
    // A custom queue may throw, so nothing is counted before this.
    this.#selector.add(job);
    if (!lender) this.#lastOrder++;
    else if (beginLoan(lender, job)) queue.lendSlot(lender);
  }

  /** As `QueuePort.bindCaller`. */
  bindCaller(): (submit: () => void) => void {
    const caller = this.starting;
    return (submit) => {
      const outer = this.starting;
      this.starting = caller;
      submit();
      this.starting = outer;
    };
  }

  #applyOptions(job: Job, taskOptions: QueueAddOptions): void {
    const { options } = this.#queue;
    const hasRareOptions = applyOptions(job, taskOptions);
    if (hasRareOptions || options.isStrictlySequential) {
      if (typeof ngDevMode === 'undefined' || ngDevMode) warnOfOptions(options, taskOptions);
    }
    if (!options.isStrictlySequential) return;
    job.priority = 0;
    if (job.extras) job.extras.lane = undefined;
  }

  #lender(): Job | undefined {
    const job = this.starting;
    return job?.state === 'running' && !job.extras?.borrowsSlot ? job : undefined;
  }
}

/** The error for a job that could never fit the rate limits. */
export function tooCostly(job: Job, capacity: number): TypeError {
  return invalid('cost', `at most ${capacity} to fit the rate limit`, costOf(job));
}
