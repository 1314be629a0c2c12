import { check } from './check';
import { methodRule, numberRule, oneOf, type Rule, rules } from './rules';

type Fields = Readonly<Record<string, unknown>>;

/** The options of queues and tasks, which mean the same wherever they are given. */
const OPTION_RULES = new Map<string, Rule>(
  Object.entries({
    name: rules.string,
    id: rules.string,
    priority: numberRule('a number', (n) => !Number.isNaN(n)),
    concurrency: rules.count,
    maxSize: rules.count,
    timeout: rules.positive,
    maxWait: rules.positive,
    intervalCap: rules.positive,
    interval: rules.finiteOrZero,
    transit: rules.finiteOrZero,
    cost: rules.finiteOrZero,
    autoStart: rules.boolean,
    throwOnTimeout: rules.boolean,
    resolveInOrder: rules.boolean,
    carryoverConcurrencyCount: rules.boolean,
    queueClass: rules.function,
    retry: rules.object,
    signal: methodRule('an AbortSignal', 'addEventListener'),
    clock: methodRule('a Clock', 'setTimer'),
    store: methodRule('a QueueStore', 'ɵcreateLimit'),
    onStoreError: oneOf('local', 'wait'),
  }),
);

/** Checks options, with `more` rules for other entry points, and copies those that are set. */
export function checkOptions<T extends object>(options: T, more: Record<string, Rule> = {}): T {
  const copy = {} as T;
  for (const name in check('options', options, rules.object)) {
    const value = options[name];
    if (value === undefined) continue;
    copy[name] = Object.hasOwn(more, name)
      ? check(name, value, more[name])
      : checkOption(name, value);
  }
  return copy;
}

/** Checks one option of a queue or a task. `undefined` and names of the user's own pass. */
export function checkOption<T>(name: string, value: T): T {
  if (value === undefined) return value;
  const rule = OPTION_RULES.get(name);
  if (rule) check(name, value, rule);
  if (name === 'retry') checkRetry(value as Fields);
  if (name === 'rateLimit') ([value].flat() as Fields[]).forEach(checkRateLimit);
  return value;
}

function checkRetry({ retries, delay = 0, when }: Fields): void {
  check('retry.retries', retries, rules.countOrZero);
  if (typeof delay !== 'function') check('retry.delay', delay, rules.finiteOrZero);
  if (when !== undefined) check('retry.when', when, rules.function);
}

function checkRateLimit(rateLimit: Fields): void {
  const { limit, interval, burst = 1 } = check('rateLimit', rateLimit, rules.object);
  check('rateLimit.limit', limit, rules.finite);
  check('rateLimit.interval', interval, rules.finite);
  check('rateLimit.burst', burst, rules.finite);
}
