import type { WaitReason } from '../queue-state';
import type { Ending, JobRef } from './job-ref';
import type { JobTrack } from './job-track';

/** What a server's hold covers. With neither field, it is the whole queue. */
export interface HoldSubject {
  readonly origin?: string;
  readonly endpoint?: string;
}

/** Follows a queue that is monitored. Its methods neither throw nor change the queue. */
export interface QueueTracker {
  /** Call it during the caller's call. A job that brings no track gets one as it is submitted. */
  beginTrack(): JobTrack;
  /** As `JobObserver`. */
  onJobChange(job: JobRef, ending?: Ending): void;
  /** A job with these options has ended without ever being in line. */
  onRejected(options: JobRef['extras'], ending: 'failed' | 'canceled'): void;
  /** All that can start has started. `reason` is what holds back the whole queue, if anything does. */
  onDispatched(reason: WaitReason | undefined): void;
  /** A hold begins or grows, and lasts until this time on the queue's clock. */
  onHold(subject: HoldSubject, until: number): void;
}
