import { check } from './check';
import { rules } from './rules';

/** Checks the two fields that a task's `retry` and a request's have in common. */
export function checkRetries(retries: unknown, delay: unknown = 0): void {
  check('retry.retries', retries, rules.countOrZero);
  if (typeof delay !== 'function') check('retry.delay', delay, rules.finiteOrZero);
}

/** Checks the `retry` of a task or a submission. */
export function checkRetry({
  retries,
  delay,
  when,
}: {
  retries?: unknown;
  delay?: unknown;
  when?: unknown;
}): void {
  checkRetries(retries, delay);
  if (when !== undefined) check('retry.when', when, rules.function);
}
