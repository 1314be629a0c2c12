import { check, checkFields } from './check';
import { checkRetry } from './check-retries';
import { methodRule, numberRule, oneOf, type Rule, rules } from './rules';

type Fields = Readonly<Record<string, unknown>>;

/** The options of queues and tasks, which mean the same wherever they are given. */
const OPTION_RULES = new Map<string, Rule>(
  Object.entries({
    name: rules.string,
    id: rules.string,
    label: rules.string,
    lane: rules.string,
    priority: rules.number,
    actualCost: rules.function,
    perLane: rules.object,
    reserve: rules.object,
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

/** Checks options, with `more` rules for the caller's own, and copies those that are set. */
export function checkOptions<T extends object>(options: T, more: Record<string, Rule> = {}): T {
  return checkFields(options, more, checkOption);
}

/** Checks one option of a queue or a task. `undefined` and names of the user's own pass. */
export function checkOption<T>(name: string, value: T): T {
  if (value === undefined) return value;
  const rule = OPTION_RULES.get(name);
  if (rule) check(name, value, rule);
  if (name === 'retry') checkRetry(value as Fields);
  if (name === 'rateLimit') checkRateLimits(name, value);
  if (name === 'perLane') checkPerLane(value as Fields);
  if (name === 'reserve') checkReserve(value as Fields);
  return value;
}

function checkRateLimits(name: string, rateLimits: unknown): void {
  for (const rateLimit of [rateLimits].flat() as Fields[]) {
    const { limit, interval, burst = 1, unit = 'cost' } = check(name, rateLimit, rules.object);
    check(`${name}.limit`, limit, rules.finite);
    check(`${name}.interval`, interval, rules.finite);
    check(`${name}.burst`, burst, rules.finite);
    check(`${name}.unit`, unit, oneOf('cost', 'requests'));
    // Less than one request could never start.
    if (unit !== 'requests') continue;
    const field = rateLimit['burst'] === undefined ? 'limit' : 'burst';
    check(
      `${name}.${field}`,
      rateLimit[field],
      numberRule('at least 1 request', (n) => n >= 1),
    );
  }
}

function checkPerLane({ concurrency = 1, rateLimit = [] }: Fields): void {
  check('perLane.concurrency', concurrency, rules.count);
  checkRateLimits('perLane.rateLimit', rateLimit);
}

function checkReserve({ share, priority = 1 }: Fields): void {
  check(
    'reserve.share',
    share,
    numberRule('a number from 0 to 1', (n) => n >= 0 && n <= 1),
  );
  check('reserve.priority', priority, rules.number);
}
