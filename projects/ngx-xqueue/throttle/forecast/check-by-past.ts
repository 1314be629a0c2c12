import type { Past } from './plan';
import { type Fit, fitRhythm, timeOf } from './rhythm';

/** Two waits that differ by no more than this factor agree. Past the second they contradict. */
const FACTOR = { agrees: 1.12, contradicts: 1.3 };

/** Unless the server confirms it, a rhythm tells of waits up to so many times the span that shows it. */
const REACH = 1.5;

/** It has to be this regular, as shares of that span and of the wait. */
const MOST_SCATTER = { span: 0.02, wait: 0.15 };

/**
 * Gives a function that checks a plan's time for a request against how requests have really been
 * going, which takes in every limit and whoever else spends it. That gives `NaN` where the two
 * disagree and the past is too short or too irregular to go by alone. A plan that `isReported`
 * rests on the server's own figures.
 */
export function checkByPast(
  { times, inFlight, heldUntil, now }: Past,
  isReported: boolean,
): (ahead: number, planned: number) => number {
  const whole = fitRhythm(times, heldUntil, now);
  const recent = fitRhythm(times.slice(times.length >> 1), heldUntil, now);
  return (ahead, planned) => {
    if (!whole) return isReported ? planned : NaN;
    const waitBy = (fit: Fit): number =>
      fit.startedAt + timeOf(fit, fit.sent + inFlight.requests + ahead) - now;
    const wait = waitBy(recent ?? whole);
    const offPlan = factorBetween(wait, planned - now);
    if (offPlan <= FACTOR.agrees)
      return isReported || wait <= REACH * whole.span ? now + wait : NaN;
    // A bucket's headers can pass for a window's, so a quota's plan may be far off.
    if (!recent || (offPlan > FACTOR.contradicts && !isReported)) return NaN;
    const { span, scatter } = recent;
    const isRegular = scatter <= Math.min(MOST_SCATTER.span * span, MOST_SCATTER.wait * wait);
    const isLasting = factorBetween(wait, waitBy(whole)) <= FACTOR.agrees && wait <= REACH * span;
    return isRegular && isLasting ? now + wait : NaN;
  };
}

function factorBetween(a: number, b: number): number {
  return Math.exp(Math.abs(Math.log(a / b)));
}
