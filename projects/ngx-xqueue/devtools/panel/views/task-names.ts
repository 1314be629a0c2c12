import type { AttemptSource } from '../../../angular/monitoring/observer';
import type { JobRef } from '../../../queue/port/job-ref';

/** The track of a job, which each job of a recorded queue has. */
export function sourceOf(job: JobRef): AttemptSource {
  return job.extras!.jobTrack as AttemptSource;
}

/** What the panel calls a task. */
export function nameOf({ label, id, number }: AttemptSource): string {
  return label ?? id ?? `Task ${number}`;
}
