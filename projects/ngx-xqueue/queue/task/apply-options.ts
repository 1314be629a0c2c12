import { check } from '../../util/options/check';
import { checkOption } from '../../util/options/check-options';
import { rules } from '../../util/options/rules';
import { extrasOf, type Job } from './job';
import type { QueueAddOptions } from './task';

/**
 * Checks a task's options, and copies them to its job. Throws the reason not to add it. Returns
 * `false` if it has none but the commonest, which spares those the warnings of development.
 */
export function applyOptions(job: Job, options: QueueAddOptions): boolean {
  let hasRareOptions = false;
  for (const name in check('options', options, rules.object)) {
    const value = options[name as keyof QueueAddOptions];
    if (value === undefined) continue;
    if (name === 'priority' && typeof value === 'number' && !Number.isNaN(value)) {
      job.priority = value;
    } else if (name === 'lane' && typeof value === 'string') {
      extrasOf(job).lane = value;
    } else {
      (extrasOf(job) as Record<string, unknown>)[name] = checkOption(name, value);
      hasRareOptions ||= name !== 'signal';
    }
  }
  if (options.signal?.aborted) throw options.signal.reason;
  return hasRareOptions;
}
