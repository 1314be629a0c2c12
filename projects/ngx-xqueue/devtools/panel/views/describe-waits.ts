import { textWithoutSecrets } from '../../../angular/monitoring/without-secrets';
import type { JobRef } from '../../../queue/port/job-ref';
import type { Forecast } from '../../../queue/port/queue-port';
import type { WaitReason } from '../../../queue/queue-state';
import type { QueueRecord } from '../../recorder/queue-record';
import { formatDuration, formatNumber, formatRate, joinParts } from '../format';
import type { Statement } from './view';

/** Each completes "Waits for". */
const REASONS: Record<WaitReason, string> = {
  slot: 'a free slot',
  lane: 'a busy lane',
  rateLimit: 'the rate limit',
  reserve: 'room outside the reserve',
  server: 'the server',
  retry: 'a retry delay',
  store: 'the shared store',
  paused: 'the queue to resume',
};

/** When a waiting task goes: a time that is certain, a lower bound, or neither. */
export function describeStart({ startsAt, notBefore }: Partial<Forecast>, now: number): string {
  if (startsAt !== undefined)
    return startsAt < now + 1 ? 'a moment' : `about ${formatDuration(startsAt - now)}`;
  return notBefore! >= now + 1 ? `≥ ${formatDuration(notBefore! - now, Math.floor)}` : 'unknown';
}

/** The earliest start of these, and the latest. The latest is certain only if each is. */
function rangeOf(waiting: readonly Forecast[], now: number): Partial<Forecast>[] {
  const timeOf = ({ startsAt, notBefore = now }: Forecast): number => startsAt ?? notBefore;
  const first = waiting.reduce((a, b) => (timeOf(b) < timeOf(a) ? b : a));
  const last = waiting.reduce((a, b) => (timeOf(b) > timeOf(a) ? b : a));
  const isCertain = waiting.every(({ startsAt }) => startsAt !== undefined);
  const bound = waiting.reduce((time, { notBefore = now }) => Math.max(time, notBefore), now);
  return [first, isCertain ? last : { notBefore: bound }];
}

/** Why one task waits. */
export function describeWait(job: JobRef, waitingFor: WaitReason): string {
  if (waitingFor === 'lane') return `Waits for lane “${textWithoutSecrets(job.extras?.lane)}”`;
  return `Waits for ${REASONS[waitingFor]}`;
}

/** The queue's state in one sentence: how many tasks wait for what, and when the next and last go. */
export function summarizeQueue(record: QueueRecord, waiting: readonly Forecast[]): Statement {
  const { pending, isPaused } = record.port.state;
  const running = pending > 0 && `${formatNumber(pending)} running`;
  if (isPaused) {
    const text = joinParts('Paused', running, `${formatNumber(waiting.length)} waiting`);
    return { text, tone: 'retried' };
  }
  if (!waiting.length) return running ? { text: running, tone: 'running' } : { text: 'Idle' };

  const counts = new Map<WaitReason, number>();
  for (const { waitingFor } of waiting) counts.set(waitingFor, (counts.get(waitingFor) ?? 0) + 1);
  const now = record.port.clock.now();
  const [nextStart, lastStart] = rangeOf(waiting, now).map((start) => describeStart(start, now));
  const text = joinParts(
    running,
    ...[...counts].map(
      ([reason, count]) => `${formatNumber(count)} waiting for ${REASONS[reason]}`,
    ),
    nextStart !== 'unknown' && `next in ${nextStart}`,
    lastStart !== 'unknown' &&
      waiting.length > 1 &&
      lastStart !== nextStart &&
      `last in ${lastStart}`,
  );
  return { text, tone: counts.has('server') ? 'retried' : 'running' };
}

/** The limits that the app has set. */
export function describeLimits({ queue }: QueueRecord): string {
  const rates = queue.rateLimit.map(({ limit, interval }) => formatRate(limit, interval));
  const slots = queue.concurrency < Infinity && `${formatNumber(queue.concurrency)} at a time`;
  return joinParts(slots, ...rates);
}
