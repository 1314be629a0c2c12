import { isSaneWait } from '../../answers/parse-time';
import type { Quota } from '../quotas/quota';
import { keyOf, type ReportedQuota } from './reported-quota';
import { ROUNDING } from './rounding';

/** When to try a spent quota again, if the server gave no reset that can be trusted. */
const GUESSED_RESET = 1000;

/** The quotas of one answer that can be acted on, each once. `formats` has the most exact first. */
export function usableQuotas(
  formats: readonly ReportedQuota[][],
  maxHold: number,
): ReportedQuota[] {
  const usable = formats.map((format) =>
    format.map((quota) => doubtReset(quota, maxHold)).filter(isUsable),
  );
  const lacksReset = (format: ReportedQuota[]): number => +format.every(({ isGuess }) => isGuess);
  const quotas: ReportedQuota[] = [];
  for (const format of usable.sort((a, b) => lacksReset(a) - lacksReset(b))) {
    const news = format.filter((quota) => !quotas.some((known) => repeats(quota, known)));
    for (const quota of news) {
      // Two limiters that describe themselves alike still have a counter each.
      const twins = quotas.filter((known) => keyOf({ ...known, twin: 0 }) === keyOf(quota));
      quotas.push(twins.length ? { ...quota, twin: twins.length } : quota);
    }
  }
  return quotas;
}

/** Whether a quota's figures are ones that a server can mean. */
export function isUsable(quota: Quota): boolean {
  return Number.isFinite(quota?.remaining) && quota.remaining >= 0 && isSaneWait(quota.resetIn);
}

/** Servers give one quota in several formats. It is another if any figure that both state differs. */
function repeats(quota: ReportedQuota, known: ReportedQuota): boolean {
  const hasOtherName = !!quota.policy && quota.policy !== known.policy;
  const hasOtherLimit = !!quota.limit && !!known.limit && quota.limit !== known.limit;
  const hasOtherReset =
    hasExactReset(quota) &&
    hasExactReset(known) &&
    Math.abs(quota.resetIn - known.resetIn) > 2 * ROUNDING;
  return quota.remaining === known.remaining && !hasOtherName && !hasOtherLimit && !hasOtherReset;
}

function hasExactReset({ isGuess, clock }: ReportedQuota): boolean {
  return !isGuess && clock !== 'user';
}

/** A reset that is past or far off by the user's clock may show only that the clock is wrong. */
function doubtReset(quota: ReportedQuota, maxHold: number): ReportedQuota {
  const { resetIn, clock, window, isGuess } = quota;
  const longest = (window || maxHold) + ROUNDING;
  const isDoubtful = clock === 'user' && (resetIn < 0 || resetIn > longest);
  if (!isGuess && !isDoubtful) return quota;
  return { ...quota, resetIn: window || GUESSED_RESET, isGuess: true, refills: false };
}
