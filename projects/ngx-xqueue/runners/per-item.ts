import type { QueueAddOptions } from '../queue/task/task';
import { type Rule, rules } from '../util/options/rules';
import type { RunOptions } from './run-options';

const PER_ITEM_OPTIONS = ['priority', 'cost', 'lane', 'label'] as const;

/** A runner's `Options`, in which `priority`, `cost`, `lane` and `label` may depend on the item. */
export type PerItem<Options, Item> = Omit<Options, 'priority' | 'cost' | 'lane' | 'label'> & {
  /** Higher runs first. Default: 0. */
  priority?: number | ((item: Item) => number);
  /** The task's share of each rate limit: 0 or more. Default: 1. */
  cost?: number | ((item: Item) => number);
  /** Tasks of one lane run one at a time, in input order. Default: no lane. */
  lane?: string | ((item: Item) => string | undefined);
  /** Text for people, shown by the queue's `inspect()` and the devtools. */
  label?: string | ((item: Item) => string);
};

/** Rules for `checkRunOptions` that let through those of these options that are functions. */
export function perItemRules(options: unknown): Record<string, Rule> {
  const names = functionOptions(Object(options));
  return Object.fromEntries(names.map((name) => [name, rules.function]));
}

/** Gives an item's own task options, or is `undefined` if no option depends on the item. */
export function itemOptionsReader<Item>(
  options: RunOptions,
): ((item: Item) => QueueAddOptions) | undefined {
  const names = functionOptions(options);
  if (!names.length) return undefined;
  const readers = options as Record<string, (item: Item) => unknown>;
  return (item) => Object.fromEntries(names.map((name) => [name, readers[name](item)]));
}

function functionOptions(options: RunOptions): string[] {
  return PER_ITEM_OPTIONS.filter((name) => typeof options[name] === 'function');
}
