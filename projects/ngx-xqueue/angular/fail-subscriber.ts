import { config, type Subscriber } from 'rxjs';
import { isExpected } from '../util/reporting';

let ownHandler: typeof config.onUnhandledError | undefined;

/**
 * Ends a subscription with an error. One that the app has asked for, as by destroying a queue, is not
 * reported if nobody handles it, just as with a promise. To complete instead would tell the next step
 * of a `concat` that this one has succeeded.
 */
export function failSubscriber(subscriber: Subscriber<unknown>, error: unknown): void {
  const previous = config.onUnhandledError;
  if (isExpected(error) && previous !== ownHandler) {
    // Operators hide whether the last subscriber has an `error` callback, so only this hook can tell.
    ownHandler = (unhandled) => {
      if (isExpected(unhandled)) return;
      if (!previous) throw unhandled;
      previous(unhandled);
    };
    config.onUnhandledError = ownHandler;
  }
  subscriber.error(error);
}
