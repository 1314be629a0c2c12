// What the outbox and the throttle tell each other through a request. Neither imports the other.
import { HttpContextToken } from '@angular/common/http';
import type { LimitVerdict } from '../../answers/limit-verdict';

/** Called before each attempt. It may throw, to keep the request from being sent. */
export const BEFORE_SEND = new HttpContextToken<(() => void) | undefined>(() => undefined);

/** Makes it a `background` request, which its sender and not the throttle sends again. */
export const NOBODY_WAITS = new HttpContextToken<boolean>(() => false);

/** Called with each answer as the request's route reads it, before the answer is passed on. */
export const ON_FEEDBACK = new HttpContextToken<((verdict: LimitVerdict) => void) | undefined>(
  () => undefined,
);
