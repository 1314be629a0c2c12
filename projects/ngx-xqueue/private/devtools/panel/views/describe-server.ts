import type { ɵOutcome } from 'ngx-xqueue/private/devtools';
import { joinParts } from '../format';

/** How an attempt ended. */
export function describeOutcome({ state, willRetry }: ɵOutcome): string {
  return joinParts(state === 'retried' ? 'failed' : state, willRetry && 'will retry');
}
