import type { ɵForecast, ɵJobRef, ɵWaitReason } from 'ngx-xqueue/private';
import type { ɵQueueRecord } from 'ngx-xqueue/devtools/private';
import type { ɵServerKnowledge } from 'ngx-xqueue/throttle/private';
import { MAX_ROWS } from '../dom/table';
import { formatDuration, formatNumber, formatRate, joinParts } from '../format';
import type { Statement } from './view';

/** Each completes "Waits for". */
const REASONS: Record<ɵWaitReason, string> = {
  slot: 'a free slot',
  lane: 'a busy lane',
  rateLimit: 'the rate limit',
  reserve: 'room outside the reserve',
  server: "the server's limit",
  retry: 'a retry delay',
  store: 'the shared store',
  paused: 'the queue to resume',
};

/**
 * Adds what the server has said to the first tasks' forecasts. A quota tells only when its
 * endpoint opens again, and not how many tasks go then, so it gives a lower bound.
 */
export function withServerWaits<Task extends Pick<ɵForecast, 'job'> & Partial<ɵForecast>>(
  tasks: readonly Task[],
  knowledge: ɵServerKnowledge | undefined,
): Task[] {
  return tasks.map((task, index) => {
    const readyAt = index < MAX_ROWS && task.waitingFor ? knowledge?.readyAt(task.job) : undefined;
    if (readyAt === undefined || task.waitingFor === 'paused') return task;
    if (readyAt <= (task.startsAt ?? task.notBefore ?? -Infinity)) return task;
    return { ...task, startsAt: undefined, notBefore: readyAt };
  });
}

/** When a waiting task goes: an estimate, a lower bound, or neither. */
export function describeStart({ startsAt, notBefore }: Partial<ɵForecast>, now: number): string {
  if (startsAt !== undefined) return formatDuration(startsAt - now);
  return notBefore !== undefined && notBefore > now
    ? `≥ ${formatDuration(notBefore - now)}`
    : 'unknown';
}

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
  for (const { waitingFor } of waiting) counts.set(waitingFor, (counts.get(waitingFor) ?? 0) + 1);
  const now = record.port.clock.now();
  const lastStartsAt = waiting[waiting.length - 1].startsAt;
  const nextStart = describeStart(waiting[0], now);
  const text = joinParts(
    running,
    ...[...counts].map(
      ([reason, count]) => `${formatNumber(count)} waiting for ${REASONS[reason]}`,
    ),
    nextStart !== 'unknown' && `next in ${nextStart}`,
    lastStartsAt !== undefined &&
      waiting.length > 1 &&
      `last in about ${formatDuration(lastStartsAt - now)}`,
  );
  return { text, tone: counts.has('server') ? 'retried' : 'running' };
}

/** The limits that the app has set. */
export function describeLimits({ queue }: ɵQueueRecord): string {
  const rates = queue.rateLimit.map(({ limit, interval }) => formatRate(limit, interval));
  const slots = queue.concurrency < Infinity && `${formatNumber(queue.concurrency)} at a time`;
  return joinParts(slots, ...rates);
}
