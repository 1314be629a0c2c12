import type { JobTrack, TrackedAnswer } from '../../queue/port/job-track';
import type { QueueTracker } from '../../queue/port/queue-tracker';
import type { AttemptEvent, HoldEvent } from './events';

/** Runs a step in a context that was captured earlier. */
export type CallerContext = NonNullable<JobTrack['runAsCaller']>;

/** The task or request that an attempt belongs to. */
export interface AttemptSource extends JobTrack {
  /** Its queue's, unless it was sent past every queue. */
  readonly tracker: QueueTracker | undefined;
  /** Whether a listener added it. */
  readonly isListenersOwn: boolean;
  /** Counts its queue's tasks in the order of adding, from 1. */
  readonly number: number;
  /** The number of the attempt that runs or is waited for. */
  readonly attempt: number;
  readonly id: string | undefined;
  readonly label: string | undefined;
  readonly lane: string | undefined;
  /** On its queue's clock: when its present wait began, and its attempt if that runs. */
  readonly waitingSince: number;
  readonly startedAt: number | undefined;
}

/** What the library's own listeners may know of an attempt besides its event. */
export interface AttemptDetails {
  readonly source: AttemptSource;
  /** On its queue's clock. */
  readonly endedAt: number;
  readonly willRetry: boolean;
  readonly answer: TrackedAnswer | undefined;
}

/** Hears of events as they happen, within the scheduler. So it neither throws nor changes a queue. */
export interface Observer {
  onAttempt(event: AttemptEvent, details: AttemptDetails): void;
  onHold?(event: HoldEvent): void;
  /** A submitted value has come into line. */
  onSave?(source: AttemptSource): void;
  /** Called during each caller's call. Each attempt of that task or request runs in what it gives. */
  captureContext?(): CallerContext | undefined;
}
