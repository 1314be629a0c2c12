import type { RateLimit, RetryOptions } from './types';

/** What an option must be, in words and as a test. */
export type Rule = readonly [allowed: string, accepts: (value: unknown) => boolean];

const number = (allowed: string, accepts: (value: number) => boolean): Rule => [
  allowed,
  (value) => typeof value === 'number' && accepts(value),
];
const integer = (least: number): Rule =>
  number(`an integer from ${least}, or Infinity`, (n) => n >= least && Math.floor(n) === n);
const type = (name: string): Rule => [`a ${name}`, (value) => typeof value === name];
const having = (allowed: string, method: string): Rule => [
  allowed,
  (value) => typeof (value as Record<string, unknown> | null)?.[method] === 'function',
];

export const oneOf = (...choices: string[]): Rule => [
  `one of "${choices.join('", "')}"`,
  (value) => choices.includes(value as string),
];

/** The kinds of value that options take. */
export const rules = {
  count: integer(1),
  countOrZero: integer(0),
  positive: number('a number above 0, or Infinity', (n) => n > 0),
  finite: number('a finite number above 0', (n) => n > 0 && n < Infinity),
  finiteOrZero: number('a finite number from 0', (n) => n >= 0 && n < Infinity),
  boolean: type('boolean'),
  string: type('string'),
  function: type('function'),
  object: ['an object', (value) => typeof value === 'object' && !!value] as Rule,
};

const OPTION_RULES = new Map<string, Rule>(
  Object.entries({
    name: rules.string,
    id: rules.string,
    priority: number('a number', (n) => !Number.isNaN(n)),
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
    signal: having('an AbortSignal', 'addEventListener'),
    clock: having('a Clock', 'setTimer'),
    store: having('a QueueStore', 'ɵattach'),
    onStoreError: oneOf('local', 'wait'),
  }),
);

export function invalid(name: string, allowed: string, value: unknown): TypeError {
  const shown =
    typeof value === 'string'
      ? `"${value}"`
      : Object(value) === value
        ? {}.toString.call(value)
        : String(value);
  return new TypeError(`ngx-xqueue: ${name} must be ${allowed}; received ${shown}`);
}

/** Returns `value`, or throws a `TypeError` that names it. */
export function check<T>(name: string, value: T, rule: Rule): T {
  if (!rule[1](value)) throw invalid(name, rule[0], value);
  return value;
}

/** Checks one option of a queue or a task. `undefined` and names of the user's own pass. */
export function checkOption<T>(name: string, value: T): T {
  if (value === undefined) return value;
  const rule = OPTION_RULES.get(name);
  if (rule) check(name, value, rule);
  if (name === 'retry') checkRetry(value as RetryOptions);
  if (name === 'rateLimit') ([value].flat() as RateLimit[]).forEach(checkRateLimit);
  return value;
}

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

function checkRetry({ retries, delay = 0, when }: RetryOptions): void {
  check('retry.retries', retries, rules.countOrZero);
  if (typeof delay !== 'function') check('retry.delay', delay, rules.finiteOrZero);
  if (when !== undefined) check('retry.when', when, rules.function);
}

function checkRateLimit(rateLimit: RateLimit): void {
  const { limit, interval, burst = 1 } = check('rateLimit', rateLimit, rules.object);
  check('rateLimit.limit', limit, rules.finite);
  check('rateLimit.interval', interval, rules.finite);
  check('rateLimit.burst', burst, rules.finite);
}
