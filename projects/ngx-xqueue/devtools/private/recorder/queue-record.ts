import type { XQueue } from 'ngx-xqueue/core';
import type { ɵJobRef, ɵQueuePort } from 'ngx-xqueue/private';
import { ɵobserveAnswers, type ɵServerAnswer } from 'ngx-xqueue/throttle/private';
import { type SpanState, TimelineRow } from '../timeline/timeline-row';

/** How one attempt ended, or a task that never started. It holds no result and no error. */
export interface Outcome {
  readonly label: string;
  readonly state: Exclude<SpanState, 'waiting' | 'running'>;
  /** Whether the task waits for another attempt. */
  readonly willRetry: boolean;
  /** In epoch milliseconds. */
  readonly at: number;
  /** How long the attempt ran. `undefined` if the task was waiting. */
  readonly duration: number | undefined;
  readonly answer: Omit<ɵServerAnswer, 'attempt'> | undefined;
}

/** What is kept of a job until it ends. */
interface LiveJob {
  readonly row: TimelineRow;
  /** Counts the queue's tasks in the order of adding, from 1. */
  readonly number: number;
  hasStarted: boolean;
  answer?: Outcome['answer'];
}

const MAX_HISTORY = 200;

const STATE_BY_ENDING = {
  completed: 'done',
  failed: 'failed',
  timedOut: 'failed',
  canceled: 'canceled',
} as const;

/** The recent past of one queue. It only listens: nothing here changes what the queue does. */
export class QueueRecord {
  readonly port: ɵQueuePort;
  /** The rows of the tasks that have started or ended most recently, in that order. */
  readonly rows: TimelineRow[] = [];
  /** The most recent last. */
  readonly outcomes: Outcome[] = [];
  /** In the order in which they started. */
  readonly running = new Set<ɵJobRef>();
  refusalCount = 0;
  /** Kept apart, since a busy queue soon pushes it out of `outcomes`. */
  lastRefusal: Outcome | undefined;
  readonly #jobs = new WeakMap<ɵJobRef, LiveJob>();
  readonly #jobsByAttempt = new WeakMap<object, LiveJob>();
  #jobCount = 0;

  constructor(
    readonly name: string,
    readonly queue: XQueue,
  ) {
    this.port = queue.ɵport;
    this.port.observe((job, ending) => this.#onChange(job, ending && STATE_BY_ENDING[ending]));
    ɵobserveAnswers(this.port, ({ attempt, ...answer }) => {
      const live = this.#jobsByAttempt.get(attempt);
      if (live) live.answer = answer;
    });
  }

  /** The row of a job that waits or runs. */
  rowOf(job: ɵJobRef): TimelineRow {
    return this.#liveJob(job).row;
  }

  /** What the panel calls a job that waits or runs. */
  labelOf(job: ɵJobRef): string {
    return job.extras?.label ?? job.extras?.id ?? `Task ${this.#liveJob(job).number}`;
  }

  #liveJob(job: ɵJobRef): LiveJob {
    let live = this.#jobs.get(job);
    if (!live) {
      this.#jobCount++;
      live = {
        row: new TimelineRow(this.port.clock.now()),
        number: this.#jobCount,
        hasStarted: false,
      };
      this.#jobs.set(job, live);
    }
    return live;
  }

  #onChange(job: ɵJobRef, ending: Outcome['state'] | undefined): void {
    const live = this.#liveJob(job);
    const { row } = live;
    const now = this.port.clock.now();
    if (!live.hasStarted && (ending || job.state === 'running')) {
      live.hasStarted = true;
      pushBounded(this.rows, row);
    }
    if (ending) {
      this.#endAttempt(job, live, ending, now);
    } else if (job.state === 'running') {
      this.running.add(job);
      this.#jobsByAttempt.set(job.attempt!, live);
      row.begin('running', now);
    } else if (row.lastSpan.state === 'running') {
      this.#endAttempt(job, live, 'retried', now);
      row.begin('waiting', now);
    }
  }

  #endAttempt(job: ɵJobRef, live: LiveJob, ending: Outcome['state'], now: number): void {
    const { row, answer } = live;
    const outcome: Outcome = {
      label: this.labelOf(job),
      state: answer?.isRefusal ? 'refused' : ending,
      willRetry: ending === 'retried',
      at: Date.now(),
      duration: row.lastSpan.state === 'running' ? now - row.lastSpan.from : undefined,
      answer,
    };
    live.answer = undefined;
    this.running.delete(job);
    row.end(outcome.state, now);
    pushBounded(this.outcomes, outcome);
    if (outcome.state !== 'refused') return;
    this.refusalCount++;
    this.lastRefusal = outcome;
  }
}

function pushBounded<T>(history: T[], item: T): void {
  history.push(item);
  if (history.length > MAX_HISTORY) history.shift();
}
