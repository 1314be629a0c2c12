import {
  ɵcheck,
  ɵcheckFields,
  ɵcheckRetries,
  ɵmethodRule,
  ɵnumberRule,
  ɵoneOf,
  type ɵRule,
  ɵrules,
} from 'ngx-xqueue/private/light';

type Fields = Readonly<Record<string, unknown>>;

/** The options of queues and tasks, which mean the same wherever they are given. */
const OPTION_RULES = new Map<string, ɵRule>(
  Object.entries({
    name: ɵrules.string,
    id: ɵrules.string,
    label: ɵrules.string,
    lane: ɵrules.string,
    priority: ɵrules.number,
    actualCost: ɵrules.function,
    perLane: ɵrules.object,
    reserve: ɵrules.object,
    concurrency: ɵrules.count,
    maxSize: ɵrules.count,
    timeout: ɵrules.positive,
    maxWait: ɵrules.positive,
    intervalCap: ɵrules.positive,
    interval: ɵrules.finiteOrZero,
    transit: ɵrules.finiteOrZero,
    cost: ɵrules.finiteOrZero,
    autoStart: ɵrules.boolean,
    throwOnTimeout: ɵrules.boolean,
    resolveInOrder: ɵrules.boolean,
    carryoverConcurrencyCount: ɵrules.boolean,
    queueClass: ɵrules.function,
    retry: ɵrules.object,
    signal: ɵmethodRule('an AbortSignal', 'addEventListener'),
    clock: ɵmethodRule('a Clock', 'setTimer'),
    store: ɵmethodRule('a QueueStore', 'ɵcreateLimit'),
    onStoreError: ɵoneOf('local', 'wait'),
  }),
);

/** Checks options, with `more` rules for other entry points, and copies those that are set. */
export function checkOptions<T extends object>(options: T, more: Record<string, ɵRule> = {}): T {
  return ɵcheckFields(options, more, checkOption);
}

/** Checks one option of a queue or a task. `undefined` and names of the user's own pass. */
export function checkOption<T>(name: string, value: T): T {
  if (value === undefined) return value;
  const rule = OPTION_RULES.get(name);
  if (rule) ɵcheck(name, value, rule);
  if (name === 'retry') checkRetry(value as Fields);
  if (name === 'rateLimit') checkRateLimits(name, value);
  if (name === 'perLane') checkPerLane(value as Fields);
  if (name === 'reserve') checkReserve(value as Fields);
  return value;
}

function checkRetry({ retries, delay, when }: Fields): void {
  ɵcheckRetries(retries, delay);
  if (when !== undefined) ɵcheck('retry.when', when, ɵrules.function);
}

function checkRateLimits(name: string, rateLimits: unknown): void {
  for (const rateLimit of [rateLimits].flat() as Fields[]) {
    const { limit, interval, burst = 1, unit = 'cost' } = ɵcheck(name, rateLimit, ɵrules.object);
    ɵcheck(`${name}.limit`, limit, ɵrules.finite);
    ɵcheck(`${name}.interval`, interval, ɵrules.finite);
    ɵcheck(`${name}.burst`, burst, ɵrules.finite);
    ɵcheck(`${name}.unit`, unit, ɵoneOf('cost', 'requests'));
    // Less than one request could never start.
    if (unit !== 'requests') continue;
    const field = rateLimit['burst'] === undefined ? 'limit' : 'burst';
    ɵcheck(
      `${name}.${field}`,
      rateLimit[field],
      ɵnumberRule('at least 1 request', (n) => n >= 1),
    );
  }
}

function checkPerLane({ concurrency = 1, rateLimit = [] }: Fields): void {
  ɵcheck('perLane.concurrency', concurrency, ɵrules.count);
  checkRateLimits('perLane.rateLimit', rateLimit);
}

function checkReserve({ share, priority = 1 }: Fields): void {
  ɵcheck(
    'reserve.share',
    share,
    ɵnumberRule('a number from 0 to 1', (n) => n >= 0 && n <= 1),
  );
  ɵcheck('reserve.priority', priority, ɵrules.number);
}
