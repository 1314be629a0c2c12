// The part of `private` that the front of `autoThrottle` may import. Not public.
export {
  QUEUE_ONLY_NAMES as ɵQUEUE_ONLY_NAMES,
  TASK_DEFAULT_NAMES as ɵTASK_DEFAULT_NAMES,
  TASK_ONLY_NAMES as ɵTASK_ONLY_NAMES,
} from './development/option-names';
export { warnOfUnusedOptions as ɵwarnOfUnusedOptions } from './development/warn-of-unused-options';
export { warnOnce as ɵwarnOnce } from './development/warn-once';
export {
  type Clock as ɵClock,
  LONGEST_TIMEOUT as ɵLONGEST_TIMEOUT,
  systemClock as ɵsystemClock,
} from './system-clock';
export {
  check as ɵcheck,
  checkFields as ɵcheckFields,
  invalid as ɵinvalid,
} from './validation/check';
export { checkRetries as ɵcheckRetries } from './validation/check-retries';
export {
  methodRule as ɵmethodRule,
  numberRule as ɵnumberRule,
  oneOf as ɵoneOf,
  type Rule as ɵRule,
  rules as ɵrules,
} from './validation/rules';
