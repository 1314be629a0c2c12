import { AbortError, type Task } from 'ngx-xqueue/core';
import { ɵcheck, ɵnoop, ɵrules } from 'ngx-xqueue/private';
import { callTask } from './all';
import { checkRunOptions } from './group';
import { Pump } from './pump';
import type { Items, RunOptions } from './types';

export interface XReduceUntilOptions<R, Merged> extends RunOptions {
  initial: Merged;
  merge: (merged: Merged, result: R) => Merged;
  /** Asked after each merge. */
  condition: (merged: Merged) => boolean;
}

/**
 * Runs the tasks at once and merges their results in input order. Resolves the first merged value
 * that satisfies `condition` and aborts the rest, or else the merge of all.
 */
export function xReduceUntil<R, Merged>(
  tasks: Items<Task<R>>,
  options: XReduceUntilOptions<R, Merged>,
): Promise<Merged> {
  return new Promise((resolve, fail) => {
    const checked = checkRunOptions(options);
    const merge = ɵcheck('merge', checked.merge, ɵrules.function);
    const condition = ɵcheck('condition', checked.condition, ɵrules.function);
    const early = new Map<number, R>();
    let merged = checked.initial;
    let next = 0;

    const mergeInOrder = (): boolean => {
      while (early.has(next)) {
        merged = merge(merged, early.get(next)!);
        early.delete(next++);
        if (condition(merged)) return true;
      }
      return false;
    };
    const pump = new Pump<Task<R>, R>(tasks, callTask, checked, {
      put(index, outcome) {
        early.set(index, (outcome as PromiseFulfilledResult<R>).value);
        try {
          if (!mergeInOrder()) return;
          resolve(merged);
        } catch (error) {
          fail(error);
        }
        pump.stop(new AbortError('ngx-xqueue: the result is no longer needed')).catch(ɵnoop);
      },
      finish: () => resolve(merged),
      fail,
    });
    pump.pull();
  });
}
