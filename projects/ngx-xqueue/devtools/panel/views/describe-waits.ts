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
  server: "the server's limit",
  retry: 'a retry delay',
  store: 'the shared store',
  paused: 'the queue to resume',
};

/** When a waiting task goes: an estimate, a lower bound, or neither. */
export function describeStart(forecast: Partial<Forecast>, now: number): string {
  const { startsAt, notBefore = now, waitingFor } = forecast;
  // That a server's wait is over does not yet mean that it has room.
  const isOnlyBound =
    startsAt === notBefore && (waitingFor === 'server' || waitingFor === 'reserve');
  if (startsAt !== undefined && startsAt < now + 1) return 'a moment';
  if (startsAt !== undefined && !isOnlyBound) return `about ${formatDuration(startsAt - now)}`;
  return notBefore > now ? `≥ ${formatDuration(notBefore - now)}` : 'unknown';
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
  const nextStart = describeStart(waiting[0], now);
  const lastStart = describeStart(waiting[waiting.length - 1], now);
  const text = joinParts(
    running,
    ...[...counts].map(
      ([reason, count]) => `${formatNumber(count)} waiting for ${REASONS[reason]}`,
    ),
    nextStart !== 'unknown' && `next in ${nextStart}`,
    lastStart !== 'unknown' && lastStart !== nextStart && `last in ${lastStart}`,
  );
  return { text, tone: counts.has('server') ? 'retried' : 'running' };
}

/** The limits that the app has set. */
export function describeLimits({ queue }: QueueRecord): string {
  const rates = queue.rateLimit.map(({ limit, interval }) => formatRate(limit, interval));
  const slots = queue.concurrency < Infinity && `${formatNumber(queue.concurrency)} at a time`;
  return joinParts(slots, ...rates);
}
