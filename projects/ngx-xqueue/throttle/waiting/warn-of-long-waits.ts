import { warnOnce } from '../../util/warn-once';

/** One or two may be a locked account. More look like work that could wait. */
const SEVERAL = 3;

const streaks = new WeakMap<object, number>();

/** For development: hears of each answer to a foreground request, and hints at `background`. */
export function warnOfLongWaits(throttle: object, wasTooLong: boolean): void {
  const streak = wasTooLong ? (streaks.get(throttle) ?? 0) + 1 : 0;
  streaks.set(throttle, streak);
  if (streak < SEVERAL) return;
  warnOnce(
    'several requests in a row failed, since the server asked for a wait beyond their patience. If ' +
      'nobody waits for them, give them xQueueContext({ background: true }), and they will wait.',
  );
}
