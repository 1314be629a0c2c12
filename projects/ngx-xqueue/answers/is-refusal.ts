import { answerKind } from './answer-kind';

/** What an answer's headers say of a limit. */
export interface LimitSigns {
  /** It asks for a wait. */
  readonly hasWait: boolean;
  /** It reports a quota that is used up. */
  readonly isSpent: boolean;
}

/** Whether the server has turned a request down as one too many. With `adaptive`, any 503 counts. */
export function isRefusal(status: number, signs: LimitSigns, adaptive = false): boolean {
  // These two mean "too many" only where something else says so.
  if (status === 503) return signs.hasWait || adaptive;
  if (status === 403) return signs.hasWait || signs.isSpent;
  return answerKind(status) === 'throttled';
}
