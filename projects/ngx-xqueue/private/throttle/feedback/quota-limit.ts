import type { ɵDemand, ɵLimit } from 'ngx-xqueue/private';
import type { Quota } from '../headers/quota-formats';

/** How long a request that tests the water may keep the next one waiting. */
export const PROBE_PATIENCE = 1000;

/** An amount in each of the units that a quota can have. */
type Amount = Record<NonNullable<Quota['unit']>, number>;

/** What was known when a request was sent. */
export interface Receipt {
  readonly cost: number;
  readonly sentAt: number;
  readonly answersBefore: number;
  readonly unreportedBefore: Amount;
}

interface Report extends Required<Omit<Quota, 'resetIn'>> {
  readonly resetAt: number;
  /** Which answer it came with, counting from 1. */
  readonly answer: number;
}

/**
 * Keeps to the quotas that responses report. Answers come out of order, so a report is replaced
 * only by a lower one, or by the answer to a request that was sent after it came.
 */
export class QuotaLimit implements ɵLimit {
  /** Each `remaining` is raised by what was unreported when its request was sent. */
  #reports: Report[] = [];
  #inFlight: Amount = { cost: 0, requests: 0 };
  /** The total of requests that ended without a report, but may have been counted. */
  #unreported: Amount = { cost: 0, requests: 0 };
  #answers = 0;
  #lastSentAt = -Infinity;

  /** The least that is left of any quota that is still current, less the requests in flight. */
  remaining(now: number): number | undefined {
    const current = this.#reports.filter((report) => report.resetAt > now);
    if (!current.length) return undefined;
    return Math.max(0, Math.min(...current.map((report) => this.#left(report))));
  }

  /** When the next quota that `remaining` covers runs out of date. */
  nextReset(now: number): number {
    return Math.min(...this.#reports.map(({ resetAt }) => (resetAt > now ? resetAt : Infinity)));
  }

  /** When every quota that has no room for this cost has been reset. */
  resetAt(cost: number): number {
    const short = this.#reports.filter((r) => this.#left(r) < (r.unit === 'cost' ? cost : 1));
    return Math.max(...short.map((report) => report.resetAt));
  }

  /** A reset need not be a full refill, so one request goes first and brings the new figure. */
  readyAt({ cost }: ɵDemand): number {
    const time = this.resetAt(cost);
    return time > -Infinity && this.#inFlight.requests
      ? Math.max(time, this.#lastSentAt + PROBE_PATIENCE)
      : time;
  }

  sent(cost: number, now: number): Receipt {
    this.#inFlight = plus(this.#inFlight, cost, 1);
    this.#lastSentAt = now;
    return { cost, sentAt: now, answersBefore: this.#answers, unreportedBefore: this.#unreported };
  }

  /**
   * The request has ended, with or without an answer. No report is trusted for over `longest`, and
   * one that `mayBeOld` raises no quota before its reset.
   */
  ended(
    receipt: Receipt,
    quotas: readonly Quota[],
    now: number,
    longest: number,
    mayBeOld = false,
  ): void {
    const answer = ++this.#answers;
    this.#inFlight = plus(this.#inFlight, -receipt.cost, -1);
    if (!quotas.length) this.#unreported = plus(this.#unreported, receipt.cost, 1);
    const fresh = quotas.map(({ remaining, resetIn, policy = '', unit = 'cost' }) => ({
      remaining: remaining + receipt.unreportedBefore[unit],
      resetAt: now + Math.min(resetIn, longest),
      policy,
      unit,
      answer,
    }));
    const isOutdated = (old: Report): boolean => {
      const isOlder = old.answer <= receipt.answersBefore;
      const update = fresh.find(({ policy }) => policy === old.policy);
      if (update && (update.remaining <= old.remaining || (isOlder && !mayBeOld))) return true;
      return isOlder && old.resetAt <= receipt.sentAt;
    };
    // The cap is for a server that makes up a new policy name for each response.
    this.#reports = [...this.#reports.filter((old) => !isOutdated(old)), ...fresh].slice(-200);
  }

  #left({ remaining, unit }: Report): number {
    return remaining - this.#unreported[unit] - this.#inFlight[unit];
  }
}

function plus(amount: Amount, cost: number, requests: number): Amount {
  return { cost: amount.cost + cost, requests: amount.requests + requests };
}
