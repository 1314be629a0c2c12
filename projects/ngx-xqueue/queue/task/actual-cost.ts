import { check } from '../../util/options/check';
import { rules } from '../../util/options/rules';
import { reportUncaught } from '../../util/reporting';
import { costOf, type Job } from './job';

/** What the job really cost, by its `actualCost` option. If that fails, the estimate stands. */
export function actualCostOf(job: Job, result: unknown): number {
  try {
    return check('actualCost()', job.extras!.actualCost!(result), rules.finiteOrZero);
  } catch (error) {
    reportUncaught(error);
    return costOf(job);
  }
}
