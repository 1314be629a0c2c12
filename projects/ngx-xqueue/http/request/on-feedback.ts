import { HttpContextToken } from '@angular/common/http';
import type { ServerFeedback } from '../../throttle/feedback/read-feedback';

/** Called with each answer as the request's route reads it, before the answer is passed on. */
export const ON_FEEDBACK = new HttpContextToken<((feedback: ServerFeedback) => void) | undefined>(
  () => undefined,
);
