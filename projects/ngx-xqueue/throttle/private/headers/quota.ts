import type { Quota } from 'ngx-xqueue/throttle/private/light';
import type { Wait } from './parse-time';

/** A quota as it was read. Without `unit`, the server has not said what it counts. */
export interface ReportedQuota extends Quota {
  /** The length of its window in milliseconds, if the server states it. */
  window?: number;
  clock?: Wait['clock'];
  /** The server gave no reset that can be trusted, so `resetIn` is only when to try again. */
  isGuess?: boolean;
}
