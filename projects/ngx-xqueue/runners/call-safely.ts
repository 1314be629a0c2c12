import { reportUncaught } from '../util/reporting';

/** Calls a user's callback. If it throws, the error is reported as uncaught and the run goes on. */
export function callSafely<Args extends unknown[]>(
  callback: ((...args: Args) => void) | undefined,
  ...args: Args
): void {
  try {
    callback?.(...args);
  } catch (error) {
    reportUncaught(error);
  }
}
