/** Requests go in rounds: `count` within `sendingTime`, and again every `cycle` ms. */
export interface Rhythm {
  readonly count: number;
  readonly cycle: number;
  readonly sendingTime: number;
}

/** The rhythm that past requests have shown, and where the present stands in it. */
export interface Fit extends Rhythm {
  /** When the present round began or begins, and how many have gone in it. */
  readonly startedAt: number;
  readonly sent: number;
  /** The length of the rounds that show it, and their requests' usual distance from it, in ms. */
  readonly span: number;
  readonly scatter: number;
}

/** Requests with no long pause between them, by their times of sending. */
type Round = number[];

/** A pause ends a round if it is at least this share of the longest. */
const PAUSE_SHARE = 0.4;

/** How long after a round's start the request goes that has so many before it. */
export function timeOf({ count, cycle, sendingTime }: Rhythm, ahead: number): number {
  return Math.floor(ahead / count) * cycle + ((ahead % count) / count) * sendingTime;
}

/** Takes rising times of sending. It needs a whole round after the first, which found the limit unused. */
export function fitRhythm(
  times: readonly number[],
  heldUntil: number,
  now: number,
): Fit | undefined {
  const [, ...rounds] = roundsOf([...times, Math.max(heldUntil, now)]);
  const present = rounds.pop();
  // In a pause of unknown length, the round before it has no known end.
  const isPaused = present?.length === 1 && heldUntil <= now;
  const next = isPaused ? rounds.pop() : present;
  if (!present || !next || !rounds.length) return undefined;
  const sentAt = rounds.flat();
  const span = next[0] - sentAt[0];
  const rhythm: Rhythm = {
    count: sentAt.length / rounds.length,
    cycle: span / rounds.length,
    sendingTime: meanOf(rounds.map((round) => round.at(-1)! - round[0])),
  };
  const squares = sentAt.map((time, i) => (time - sentAt[0] - timeOf(rhythm, i)) ** 2);
  return {
    ...rhythm,
    startedAt: isPaused ? Math.max(now, next[0] + rhythm.cycle) : present[0],
    sent: present.length - 1,
    span,
    scatter: Math.sqrt(meanOf(squares)),
  };
}

export function meanOf(values: readonly number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

function roundsOf(times: readonly number[]): Round[] {
  const pauses = times.map((time, i) => (i ? time - times[i - 1] : 0));
  const shortest = PAUSE_SHARE * Math.max(...pauses);
  const rounds: Round[] = [];
  times.forEach((time, i) => {
    if (!i || pauses[i] >= shortest) rounds.push([]);
    rounds.at(-1)!.push(time);
  });
  return rounds;
}
