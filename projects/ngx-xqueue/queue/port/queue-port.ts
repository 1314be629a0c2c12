import type { Clock } from '../../util/clock';
import type { WaitReason } from '../queue-state';
import type { TaskOptions } from '../task/task';
import type { Ending, JobOptions, JobRef, Scope } from './job-ref';
import type { Demand, Limit, LimitContext } from './limit';
import type { QueueTracker } from './queue-tracker';
import type { UserSource } from './user-source';

/** All that another folder may do to a queue. `Options` are a task's public options. */
export interface QueuePort<Options = object> {
  readonly clock: Clock;
  /** A live view. Reading it allocates nothing. */
  readonly state: QueueState;
  /** Only a queue of an app that names its users has one. */
  readonly users: UserSource | undefined;
  /** Only a queue that is monitored has one. */
  readonly tracker: QueueTracker | undefined;

  /**
   * Creates a job without queueing it. `submit` may run the task before it returns, so callers
   * need the reference first. One of the callbacks runs when it ends, before the next job starts.
   */
  createJob<T>(
    task: (attempt: TaskOptions) => unknown,
    onResult: (value: T) => void,
    onError: (error: unknown) => void,
  ): JobRef;
  /** Never throws: a job that cannot be queued gets `onError`. */
  submit(job: JobRef, options?: Options & JobOptions): void;
  /** Ends all the selected jobs before any other job starts. `countAs` defaults to `'canceled'`. */
  cancel(jobs: readonly JobRef[] | OwnedJobs, reason: unknown, countAs?: CancelCount): void;
  /**
   * For a request that is submitted later than it is made. Gives a function that runs `submit` as if
   * the task that is starting now had called it, so that the request can still borrow its slot.
   */
  bindCaller(): (submit: () => void) => void;
  /** Gives a request another scope. It keeps its place within a rank. Does not dispatch. */
  setScope(job: JobRef, scope: Scope): void;
  /** Does not dispatch. */
  setPriority(job: JobRef, priority: number): void;
  /** Gives back all that a running job took of the limits, since it reached no server. */
  refund(job: JobRef): void;
  /** Adds a limit. It is asked before those that the queue had, and a store's is asked last. */
  addLimit(limit: Limit): LimitContext;
  /** Reports each job's changes of state, from its acceptance on. Returns a function that stops that. */
  observe(observer: JobObserver): () => void;
  /** The jobs that run, in the order of adding. */
  runningJobs(): JobRef[];
  /** The waiting jobs in the order in which they would start, in O(n log n). It changes nothing. */
  forecast(): Forecast[];
  /** What the job asks of the limits in order to start. */
  demandOf(job: JobRef): Demand;
}

/** Must neither throw nor change the queue. `ending` is given once the job has ended. */
export type JobObserver = (job: JobRef, ending?: Ending) => void;

/** What lies ahead of a waiting job. */
export interface Forecast {
  readonly job: JobRef;
  /** 1 for the job that starts next. */
  readonly position: number;
  readonly waitingFor: WaitReason;
  /** On the queue's clock, where all that it waits for has a known end. */
  readonly startsAt?: number;
  /** The earliest that the limits allow, unless jobs ahead of it leave. */
  readonly notBefore?: number;
}

/** Selects the jobs that were submitted with this `cancelGroup`. */
export interface OwnedJobs {
  readonly owner: object;
  readonly waitingOnly?: boolean;
}

/** Under which of the queue's counts a canceled job goes. */
export type CancelCount = 'canceled' | 'failed';

/** The figures of a queue, as `XQueue` documents them. */
export interface QueueState {
  readonly name: string | undefined;
  readonly size: number;
  readonly pending: number;
  /** The jobs with `borrowsSlot` that wait or run. */
  readonly openRequests: number;
  readonly concurrency: number;
  readonly counts: Readonly<Record<'added' | 'completed' | CancelCount | 'retried', number>>;
  readonly isPaused: boolean;
  readonly isDestroyed: boolean;
  readonly hasStore: boolean;
  /** Whether jobs have to run strictly in the order of adding. */
  readonly isSequential: boolean;
  /** The `transit` of a request that has none of its own: the queue's, or else a second. */
  readonly requestTransit: number;
}
