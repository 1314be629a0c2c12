import type { ɵAttemptSource } from 'ngx-xqueue/angular/private';
import type { ɵJobRef } from 'ngx-xqueue/private';

/** The track of a job, which each job of a recorded queue has. */
export function sourceOf(job: ɵJobRef): ɵAttemptSource {
  return job.extras!.ɵtrack as ɵAttemptSource;
}

/** What the panel calls a task. */
export function nameOf({ label, id, number }: ɵAttemptSource): string {
  return label ?? id ?? `Task ${number}`;
}
