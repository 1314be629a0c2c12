import type { JobRef } from '../../queue/port/job-ref';
import type { TaskOptions, TaskReturn } from '../../queue/task/task';
import type { Outcome, TaskGroup } from '../task-group';

/** What a `PlaceholderJob` asks of its queuer. */
export interface TurnTaker<Work, R> {
  /** Whether there is an item for the worker. */
  wantsTurn(): boolean;
  /** Takes the item that gets this turn, if any is left. */
  takeWork(): Work | undefined;
  /** Called once the placeholder knows its item, so that the user's code may end the job. */
  onWorkTaken(): void;
  /** Runs one attempt. */
  run(work: Work, options: TaskOptions): TaskReturn<R>;
  onEnd(work: Work, outcome: Outcome<R>): void;
  /** The queue has turned the placeholder away, or `takeWork` has thrown. No item was taken. */
  onTurnLost(error: unknown): void;
}

/**
 * Keeps one job, the placeholder, waiting in the queue for as long as a queuer has an item for its
 * worker. Which item gets the turn is decided when it comes, so items can be reordered until then.
 */
export class PlaceholderJob<Work, R> {
  #waitingJob: JobRef | undefined;
  #isSubmitting = false;

  constructor(
    private readonly group: TaskGroup,
    private readonly taker: TurnTaker<Work, R>,
  ) {}

  /** Submits a placeholder if one is wanted, or withdraws the one that is not. */
  update(): void {
    if (!this.taker.wantsTurn()) return this.withdraw();
    if (this.#isSubmitting) return;
    this.#isSubmitting = true;
    while (!this.#waitingJob && this.taker.wantsTurn()) this.#submit();
    this.#isSubmitting = false;
  }

  withdraw(): void {
    const job = this.#waitingJob;
    this.#waitingJob = undefined;
    if (job) this.group.queue.ɵport.cancel([job], undefined);
  }

  #submit(): void {
    let work: Work | undefined;
    const task = (options: TaskOptions): TaskReturn<R> => {
      if (this.#waitingJob === job) {
        this.#waitingJob = undefined;
        work = this.#takeWork();
        if (work) this.taker.onWorkTaken();
        else this.#giveTurnBack(job);
      }
      return work && job.state === 'running' ? this.taker.run(work, options) : (undefined as R);
    };
    const job: JobRef = this.group.createJob(task, (outcome) => {
      if (work) return this.taker.onEnd(work, outcome);
      if (this.#waitingJob !== job) return;
      this.#waitingJob = undefined;
      this.taker.onTurnLost((outcome as PromiseRejectedResult).reason);
    });
    this.#waitingJob = job;
    // `maxWait` is for items: a shared queue's must not end a placeholder.
    this.group.submit(job, { maxWait: Infinity });
  }

  /** Every item had expired, so the turn must not count against any rate limit. */
  #giveTurnBack(job: JobRef): void {
    const port = this.group.queue.ɵport;
    if (job.state === 'running') port.refund(job);
    port.cancel([job], undefined);
  }

  #takeWork(): Work | undefined {
    try {
      return this.taker.takeWork();
    } catch (error) {
      this.taker.onTurnLost(error);
      return undefined;
    }
  }
}
