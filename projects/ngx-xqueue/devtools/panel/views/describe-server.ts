import { textWithoutSecrets } from '../../../angular/monitoring/without-secrets';
import type { ServerKnowledge } from '../../../throttle/feedback/describe-server';
import type { Outcome, QueueRecord } from '../../recorder/queue-record';
import type { SpanState } from '../../timeline/timeline-row';
import {
  formatCount,
  formatDuration,
  formatNumber,
  formatRate,
  formatTime,
  joinParts,
} from '../format';
import { nameOf } from './task-names';
import type { Statement } from './view';

const MAX_ENDPOINTS = 3;
const MAX_QUOTAS = 20;

/** What the server has said to a queue, and what was learned. Empty if no request went through it. */
export function describeServer(
  record: QueueRecord,
  knowledge: ServerKnowledge | undefined,
): Statement[] {
  if (!knowledge) return [];
  const now = record.port.clock.now();
  // Spent quotas come first, since they are why requests wait.
  const quotas = [...knowledge.quotas].sort((a, b) => +!!b.spentUntil - +!!a.spentUntil);
  const statements = [
    ...knowledge.holds.map((hold) => describeHold(hold, now)),
    ...quotas.slice(0, MAX_QUOTAS).map((quota) => describeQuota(quota, now)),
    ...knowledge.learned.map(describeLearned),
    ...describeRefusals(record, knowledge),
  ];
  if (statements.length) return statements;
  const text = knowledge.isFindingOut
    ? 'Nothing was refused. Requests go a few at a time, until answers show how many the server takes.'
    : 'No quota or hold is in force, and nothing was refused.';
  return [{ text }];
}

/** The color of an attempt that has ended. */
export function toneOf({ event: { outcome }, details }: Outcome): SpanState {
  if (outcome === 'completed') return 'done';
  return outcome === 'failed' && details.willRetry ? 'retried' : outcome;
}

/** How an attempt ended, with the status and the limits that its response gave. */
export function describeOutcome({ event, details: { answer, willRetry } }: Outcome): string {
  const word = event.outcome === 'completed' ? 'done' : event.outcome;
  return joinParts(
    answer ? `${answer.status} ${word}` : word,
    answer?.retryAfter !== undefined && `asked to wait ${formatDuration(answer.retryAfter)}`,
    ...(answer?.quotas ?? []).map(({ remaining }) => `${formatNumber(remaining)} left`),
    willRetry && 'will retry',
  );
}

function describeHold(hold: ServerKnowledge['holds'][number], now: number): Statement {
  const subject = listEndpoints(hold.endpoints) || hold.origin || 'Every request';
  const text = joinParts(
    `${subject} is held for ${formatDuration(hold.until - now)}`,
    hold.failsFast && 'longer than maxHold, so requests fail unsent',
  );
  return { text, tone: 'refused' };
}

function describeQuota(quota: ServerKnowledge['quotas'][number], now: number): Statement {
  const { policy, limit, remaining, resetAt, endpoints } = quota;
  const name = policy ? `Quota “${policy.replaceAll('"', '')}”` : 'Quota';
  const total = limit === undefined ? '' : ` of ${formatNumber(limit)}`;
  const text = joinParts(
    `${name}: ${formatNumber(remaining)}${total} left`,
    `resets in ${formatDuration(resetAt - now)}`,
    listEndpoints(endpoints),
  );
  return { text, tone: remaining >= 1 ? 'done' : 'retried' };
}

function describeLearned(learned: ServerKnowledge['learned'][number]): Statement {
  const { origin, limit, interval, concurrency } = learned;
  const text = joinParts(
    limit !== undefined && describePace(limit, interval!),
    concurrency !== undefined && `${formatNumber(concurrency)} at a time`,
    origin !== location.origin && origin,
  );
  return { text: `Pace after refusals: ${text}`, tone: 'running' };
}

/** A short cycle means nothing by itself, so it is given as a rate. */
function describePace(count: number, cycle: number): string {
  return cycle < 2000
    ? `about ${formatNumber(Math.round((count * 10_000) / cycle) / 10)} a second`
    : formatRate(count, cycle);
}

/** The record lacks the refusals that came before the queue was there. */
function describeRefusals(record: QueueRecord, { refusals }: ServerKnowledge): Statement[] {
  const { lastRefusal } = record;
  const refusalCount = Math.max(record.refusalCount, refusals);
  if (!lastRefusal)
    return refusals ? [{ text: formatCount(refusals, 'refusal'), tone: 'refused' }] : [];
  const { event, details } = lastRefusal;
  const outcome = describeOutcome({ event, details: { ...details, willRetry: false } });
  const text = `${formatCount(refusalCount, 'refusal')}, the last at ${formatTime(event.at)}: ${joinParts(nameOf(details.source), outcome)}`;
  return [{ text, tone: 'refused' }];
}

function listEndpoints(endpoints: readonly string[] = []): string {
  const more = endpoints.length - MAX_ENDPOINTS;
  // A no-break space keeps each method on the line of its path.
  const shown = endpoints
    .slice(0, MAX_ENDPOINTS)
    .map((name) => textWithoutSecrets(name)!.replace(' ', '\u00a0'));
  return shown.join(', ') + (more > 0 ? ` and ${more} more` : '');
}
