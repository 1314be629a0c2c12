/** A rate in a header is rounded, so a time this near to a whole step is that step. */
const TOLERANCE = 0.001;

/** How long a bucket that gains only every `step` ms takes, where a smooth one takes `time`. */
export function roundUpToStep(time: number, step: number | undefined): number {
  return step ? Math.max(1, Math.ceil(time / step - TOLERANCE)) * step : time;
}

/** The part of `time` for which such a bucket has surely gained. */
export function roundDownToStep(time: number, step: number | undefined): number {
  return step ? Math.floor(time / step + TOLERANCE) * step : time;
}
