// A task that sends a request through its own queue would wait for good for the slot that it holds.
// So it lends that slot to the requests that it begins with, and gives back the quota that it took.
import { costOf, extrasOf, type Job } from '../task/job';

/** Puts the request in the lender's place in the order. Call it before the request is queued. */
export function takePlaceOf(lender: Job, request: Job): void {
  const extras = extrasOf(request);
  const loan = lender.extras?.slotLent ?? { borrowers: 0 };
  extras.slotBorrowed = loan;
  request.priority = Math.max(request.priority || -Infinity, lender.priority);
  // Just ahead of the lender, and behind its earlier requests.
  request.order = lender.order - 1 / (loan.borrowers + 2);
  if (!loan.borrowers) extras.cost ??= costOf(lender);
  if (extras.lane === lender.extras?.lane) extras.lane = undefined;
}

/** The request has been queued. Returns whether it is the one that frees the lender's slot. */
export function beginLoan(lender: Job, request: Job): boolean {
  const loan = request.extras!.slotBorrowed!;
  extrasOf(lender).slotLent = loan;
  loan.borrowers++;
  return loan.borrowers === 1;
}

/** The job has ended. Returns whether its lender has the slot back. */
export function endLoan({ extras }: Job): boolean {
  const loan = extras?.slotBorrowed;
  if (!loan?.borrowers) return false;
  loan.borrowers--;
  return !loan.borrowers;
}

/** The job's attempt has ended. Returns whether its slot was lent, and so is not its to free. */
export function giveUpLoan({ extras }: Job): boolean {
  const loan = extras?.slotLent;
  if (!loan) return false;
  const wasLent = loan.borrowers > 0;
  loan.borrowers = 0;
  extras.slotLent = undefined;
  return wasLent;
}
