export {
  ɵisSaneWait as isSaneWait,
  ɵparseDate as parseDate,
  ɵparseNumber as parseNumber,
  ɵparseWait as parseWait,
  ɵsplitRepeats as splitRepeats,
  type ɵWait as Wait,
} from 'ngx-xqueue/answers/private';

/** Resets are rounded up to seconds and `Date` down, so a 60 s window can read as 61 s. */
export const ROUNDING = 1000;
