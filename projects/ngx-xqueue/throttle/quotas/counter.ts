import type { Flight } from '../feedback/endpoint';
import { roundDownToStep, roundUpToStep } from './refill-steps';

/** What one answer said of a counter. Times are on the queue's clock. */
export interface Report {
  remaining: number;
  readonly at: number;
  readonly resetAt: number;
  /** The same as the server gave it, however far off. */
  readonly statedResetAt: number;
  /** When a request may try in spite of it: at the reset, unless that is too far off to trust. */
  readonly expiresAt: number;
  /** What a bucket gains each millisecond until `resetAt`. A window has 0. */
  readonly refill: number;
  /** The time between a bucket's gains, if it does not fill smoothly. */
  readonly refillStep: number | undefined;
  /** Which of the server's answers it came with, counting from 1. */
  readonly answer: number;
}

/** When a window is guessed to end, ahead of the `resetAt` that the server has rounded up. */
export interface EarlyReset {
  readonly at: number;
  readonly resetAt: number;
}

const MOST_REPORTS = 20;

/** The least that the counter holds at this time, if nothing was taken since the report. */
export function levelOf(report: Report, time: number): number {
  const { remaining, at, resetAt, refill, refillStep } = report;
  return remaining + refill * Math.min(roundDownToStep(time - at, refillStep), resetAt - at);
}

/**
 * Follows one of a server's counters. Answers come out of order, so a report is replaced only by a
 * lower one, or by the answer to a request that was sent after it came.
 */
export class Counter {
  reports: Report[] = [];
  earlyReset: EarlyReset | undefined;
  /** Requests that ended without a report, but may have been counted. */
  #unreported: { answer: number; charge: number }[] = [];

  /** The least that any report leaves. */
  level(now: number): number {
    return Math.min(...this.reports.map((report) => levelOf(report, now)));
  }

  /**
   * When refilling alone gives it this much, and when each report that never does expires. For one who
   * `triesEarly`, that is at the early reset, if the report is from before it.
   */
  reach(amount: number, triesEarly = false): { refilledAt: number; resetAt: number } {
    const earlyAt = (triesEarly && this.earlyReset?.at) || -Infinity;
    let refilledAt = -Infinity;
    let resetAt = -Infinity;
    for (const report of this.reports) {
      if (report.remaining >= amount) continue;
      const expiresAt = Math.min(report.expiresAt, report.at < earlyAt ? earlyAt : Infinity);
      const smoothWait = (amount - report.remaining) / report.refill;
      const time = report.at + roundUpToStep(smoothWait, report.refillStep);
      if (report.at + smoothWait <= report.expiresAt) refilledAt = Math.max(refilledAt, time);
      else resetAt = Math.max(resetAt, expiresAt);
    }
    return { refilledAt, resetAt };
  }

  /** Whether the request was sent between the early reset and the stated one. */
  wasEarly({ sentAt }: Flight): boolean {
    return !!this.earlyReset && sentAt >= this.earlyReset.at && sentAt < this.earlyReset.resetAt;
  }

  /** A report that `mayBeOld` raises nothing before the reset. */
  onReport(flight: Flight, given: Report, mayBeOld: boolean): void {
    const report = { ...given };
    for (const { answer, charge } of this.#unreported) {
      if (answer > flight.endedBefore) report.remaining -= charge;
    }
    const isReplaced = (old: Report): boolean =>
      report.remaining <= levelOf(old, report.at) ||
      (old.answer <= flight.endedBefore && (!mayBeOld || old.expiresAt <= flight.sentAt));
    this.reports = [...this.reports.filter((old) => !isReplaced(old)), report];
    // The oldest is the lowest, and the newest has the latest reset.
    if (this.reports.length > MOST_REPORTS) this.reports.splice(1, 1);
  }

  /** A request ended without a report. If it `wasServed`, the server may have stopped reporting. */
  onSilence(flight: Flight, answer: number, charge: number, wasServed: boolean): void {
    this.#unreported = [...this.#unreported.slice(-MOST_REPORTS), { answer, charge }];
    this.reports = this.reports.filter(
      (old) => !wasServed || old.answer > flight.endedBefore || old.expiresAt > flight.sentAt,
    );
    for (const report of this.reports) report.remaining -= charge;
  }
}
