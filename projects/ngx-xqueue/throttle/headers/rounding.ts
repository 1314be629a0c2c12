/** Resets are rounded up to seconds and `Date` down, so a 60 s window can read as 61 s. */
export const ROUNDING = 1000;
