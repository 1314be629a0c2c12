import type { ɵForecast, ɵJobRef, ɵWaitReason } from 'ngx-xqueue/private';
import type { ɵQueueRecord } from 'ngx-xqueue/private/devtools';
import { formatDuration, formatNumber, formatRate, joinParts } from '../format';
import type { Statement } from './view';

/** Each completes "Waits for". */
const REASONS: Record<ɵWaitReason, string> = {
  slot: 'a free slot',
  lane: 'its lane',
  rateLimit: 'the rate limit',
  reserve: 'room outside the reserve',
  server: "the server's limit",
  retry: 'its retry delay',
  store: 'the shared store',
  paused: 'the queue to resume',
};

/** Why one task waits. */
export function describeWait(job: ɵJobRef, waitingFor: ɵWaitReason): string {
  if (waitingFor === 'lane') return `Waits for lane “${job.extras?.lane}”`;
  return `Waits for ${REASONS[waitingFor]}`;
}

/** The queue's state in one sentence: how many tasks wait for what, and when the next and last go. */
export function summarizeQueue(record: ɵQueueRecord, waiting: readonly ɵForecast[]): Statement {
  const { pending, isPaused } = record.port.state;
  const running = pending > 0 && `${formatNumber(pending)} running`;
  if (isPaused) {
    const text = joinParts('Paused', running, `${formatNumber(waiting.length)} waiting`);
    return { text, tone: 'retried' };
  }
  if (!waiting.length) return running ? { text: running, tone: 'running' } : { text: 'Idle' };

  const counts = new Map<ɵWaitReason, number>();
  let [first, last] = [Infinity, -Infinity];
  for (const { waitingFor, startsAt } of waiting) {
    counts.set(waitingFor, (counts.get(waitingFor) ?? 0) + 1);
    first = Math.min(first, startsAt ?? Infinity);
    last = Math.max(last, startsAt ?? Infinity);
  }
  const now = record.port.clock.now();
  const text = joinParts(
    running,
    ...[...counts].map(
      ([reason, count]) => `${formatNumber(count)} waiting for ${REASONS[reason]}`,
    ),
    first < Infinity && `next in ${formatDuration(first - now)}`,
    first < last && last < Infinity && `last in about ${formatDuration(last - now)}`,
  );
  return { text, tone: counts.has('server') ? 'retried' : 'running' };
}

/** The limits that the app has set. */
export function describeLimits({ queue }: ɵQueueRecord): string {
  const rates = queue.rateLimit.map(({ limit, interval }) => formatRate(limit, interval));
  const slots = queue.concurrency < Infinity && `${formatNumber(queue.concurrency)} at a time`;
  return joinParts(slots, ...rates);
}
