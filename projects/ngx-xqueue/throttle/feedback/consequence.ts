import type { Hold } from './hold';

/** What an answer means for the requests that follow it. */
export interface Consequence {
  /** How long they have to wait. */
  readonly wait: number;
  /** The endpoints that have to, or `undefined` for the whole server. */
  readonly holds: readonly Hold[] | undefined;
  /** Those of which the server has said so. For the others it is a guess, which no person waits on. */
  readonly statedFor: readonly Hold[];
  /** A wait up to this long is one that the configured rate limit makes too. */
  readonly usualWait: number;
}

/** On a guess, a wait holds more than the endpoints that were told of it for this long at most. */
export const LONGEST_GUESSED_HOLD = 10_000;
