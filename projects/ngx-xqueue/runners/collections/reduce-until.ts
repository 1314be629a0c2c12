import type { Task } from '../../queue/task/task';
import { AbortError } from '../../util/errors';
import { check } from '../../util/options/check';
import { rules } from '../../util/options/rules';
import { noop } from '../../util/reporting';
import { checkRunOptions, type RunOptions } from '../run-options';
import { callItem } from './all';
import { ItemFeeder } from './item-feeder';
import type { Items } from './items';

/** Options of `xReduceUntil`. */
export interface XReduceUntilOptions<R, Merged> extends RunOptions {
  /** The merged value before the first result. */
  initial: Merged;
  /** Gives the merged value with one more result in it. */
  merge: (merged: Merged, result: R) => Merged;
  /** Asked after each merge. `true` ends the run with that value. */
  condition: (merged: Merged) => boolean;
}

/**
 * Runs the tasks at once and merges their results in input order. Resolves the first merged value
 * that satisfies `condition` and aborts the rest, or else the merge of all.
 *
 * Rejects with the first error of a task, of `merge` or of `condition`.
 *
 * @example
 * const total = await xReduceUntil([async () => 2, async () => 3, async () => 7], {
 *   initial: 0,
 *   merge: (sum, n) => sum + n,
 *   condition: (sum) => sum >= 5,
 * });
 */
export function xReduceUntil<R, Merged>(
  tasks: Items<Task<R>>,
  options: XReduceUntilOptions<R, Merged>,
): Promise<Merged> {
  return new Promise((resolve, reject) => {
    const checked = checkRunOptions('xReduceUntil', options, {
      initial: { description: 'any value', accepts: () => true },
      merge: rules.function,
      condition: rules.function,
    });
    const merge = check('merge', checked.merge, rules.function);
    const condition = check('condition', checked.condition, rules.function);
    const unmerged = new Map<number, R>();
    let merged = checked.initial;
    let next = 0;

    const mergeInOrder = (): boolean => {
      while (unmerged.has(next)) {
        merged = merge(merged, unmerged.get(next)!);
        unmerged.delete(next);
        next++;
        if (condition(merged)) return true;
      }
      return false;
    };
    const feeder = new ItemFeeder<Task<R>, R>(tasks, callItem, checked, {
      onOutcome(index, outcome) {
        unmerged.set(index, (outcome as PromiseFulfilledResult<R>).value);
        try {
          if (!mergeInOrder()) return;
          resolve(merged);
        } catch (error) {
          reject(error);
        }
        feeder.stop(new AbortError('ngx-xqueue: the result is no longer needed')).catch(noop);
      },
      onDone: () => resolve(merged),
      onError: reject,
    });
    feeder.pull();
  });
}
