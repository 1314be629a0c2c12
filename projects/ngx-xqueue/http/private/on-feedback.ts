import { HttpContextToken } from '@angular/common/http';
import type { ɵServerFeedback } from 'ngx-xqueue/throttle/private';

/** Called with each answer as the request's route reads it, before the answer is passed on. */
export const ON_FEEDBACK = new HttpContextToken<((feedback: ɵServerFeedback) => void) | undefined>(
  () => undefined,
);
