import type { QueueLike } from '../../queue/queue-like';
import { check, invalid } from '../../util/options/check';
import { oneOf, rules } from '../../util/options/rules';
import { checkThrottleOptions, warnOfUnusedThrottleOptions } from '../throttle-options';
import { captureCall } from './capture-call';
import { FetchRequest } from './fetch-request';
import type { QueuedFetchOptions } from './queued-fetch-options';

declare const ngDevMode: unknown;

/**
 * Gives a function like `fetch` that sends through a queue, keeps to what the server reports, and
 * sends refused requests again. On the queue of an HTTP route it shares that route's holds and quotas.
 * Unless it is given `patience`, its requests are `background` work with a `maxHold` of a minute.
 *
 * The function resolves with the last response, whatever its status. It rejects as `fetch` does, with
 * the queue's errors such as `TimeoutError`, or with `RateLimitError` if the server asks for a wait
 * longer than `maxHold`. A bad option throws a `TypeError`.
 *
 * @example
 * const politeFetch = queuedFetch(new XQueue(), { adaptive: true });
 * const response = await politeFetch('https://api.example/items');
 */
export function queuedFetch(queue: QueueLike, options: QueuedFetchOptions = {}): typeof fetch {
  if (!queue?.ɵport) throw invalid('queue', 'an XQueue or an injected queue', queue);
  const checked = checkThrottleOptions(options, { slotUntil: oneOf('headers', 'body') });
  if (typeof ngDevMode === 'undefined' || ngDevMode) {
    warnOfUnusedThrottleOptions(checked, ['fetch', 'slotUntil'], 'queuedFetch');
  }
  const send = check('fetch', checked.fetch ?? globalThis.fetch, rules.function);
  return (input, init) =>
    new Promise((resolve, reject) => {
      const call = captureCall(send, input, init);
      new FetchRequest(queue, call, checked, { resolve, reject }).submit();
    });
}
