import { ɵcheck, ɵreportUncaught, ɵrules } from 'ngx-xqueue/private';
import { costOf, type Job } from './job';

/** What the job really cost, by its `actualCost` option. If that fails, the estimate stands. */
export function actualCostOf(job: Job, result: unknown): number {
  try {
    return ɵcheck('actualCost()', job.extras!.actualCost!(result), ɵrules.finiteOrZero);
  } catch (error) {
    ɵreportUncaught(error);
    return costOf(job);
  }
}
